import { failure } from '../core/errors';

/** Loads optional packages, or says how to get them. */
export async function loadPeers<Loaded>(
  packages: string,
  purpose: string,
  load: () => Promise<Loaded>,
): Promise<Loaded> {
  try {
    return await load();
  } catch (cause) {
    if (!String((cause as { code?: unknown }).code).endsWith('MODULE_NOT_FOUND')) throw cause;
    throw failure(
      'MISSING_PACKAGE',
      `${purpose} needs packages that are not installed. Run: npm install ${packages}`,
      { cause },
    );
  }
}
