export function isInstability(error: unknown): boolean {
  return (error as Error).message.includes('unstable');
}
