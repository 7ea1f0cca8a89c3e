import { existsSync, readFileSync } from 'node:fs';

/** In bytes. On Linux, `resourceUsage` would count what the parent held when it started this process. */
export function peakMemory(): number {
  if (!existsSync('/proc/self/status')) return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) * 1024;
}
