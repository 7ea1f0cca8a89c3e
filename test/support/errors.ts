/** What `toThrow` and `rejects.toMatchObject` should find in one of our errors. */
export function failure(kind, message) {
  const pattern = typeof message === 'string' ? expect.stringContaining : expect.stringMatching;
  return expect.objectContaining({ code: `ERR_HPFRACC_${kind}`, message: pattern(message) });
}
