import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';

import { markedEncoding } from '../../host/files';
import { badFile, type Note } from './messages';

const FALLBACK = 'windows-1252';
const STREAM = { stream: true };

const SIGNATURES = {
  '504b0304': 'a ZIP archive, such as a workbook. Save the sheet as CSV',
  d0cf11e0: 'an Excel workbook. Save the sheet as CSV',
  '1f8b08': 'compressed. Pipe it through gunzip',
  '50415231': 'a Parquet file. Convert it to CSV',
  fffe0000: 'UTF-32. Save it as UTF-8',
  '0000feff': 'UTF-32. Save it as UTF-8',
};

/** What the first bytes show. UTF-16 without a mark has a zero in every other byte of its digits. */
function evidentEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  for (const [signature, what] of Object.entries(SIGNATURES))
    if (start.startsWith(signature)) throw badFile(`The input is ${what}.`);
  const zeros = [0, 0];
  head.subarray(0, 4096).forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const many = Math.min(head.length, 4096) / 8;
  return (
    markedEncoding(head) ??
    (zeros[1] > many ? 'utf-16le' : zeros[0] > many ? 'utf-16be' : undefined)
  );
}

function strictDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw badFile(
      `--encoding has the unknown name ${JSON.stringify(encoding)}. Try utf-8, windows-1252 or shift_jis.`,
    );
  }
}

/** The text of a file. One that names no encoding is UTF-8, unless its first letters past ASCII show otherwise. */
export async function* decode(
  chunks: AsyncIterable<Buffer>,
  named: string | undefined,
  note: Note,
): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let settled = true;
  /** While that is open, the bytes that may begin a character. */
  let open: Buffer = Buffer.alloc(0);
  let line = 1;
  const next = (bytes?: Buffer): string => {
    if (!decoder) {
      const head = bytes ?? open;
      const evident = evidentEncoding(head);
      const encoding = markedEncoding(head) ?? named ?? evident;
      [decoder, settled] = [strictDecoder(encoding ?? 'utf-8'), encoding !== undefined];
    }
    try {
      const text = decoder.decode(bytes, bytes && STREAM);
      if (settled || !bytes || isAscii(bytes)) return text;
      settled = Buffer.byteLength(text) > text.length;
      open = Buffer.concat([open, bytes.subarray(text.length)]);
      return text;
    } catch {
      if (settled) {
        const loose = new TextDecoder(decoder.encoding).decode(bytes);
        const at = line + loose.slice(0, loose.indexOf('\ufffd', 3)).split('\n').length - 1;
        throw badFile(
          `Line ${at} is not valid ${decoder.encoding}. Name the encoding with --encoding.`,
        );
      }
      note(
        `The input is not UTF-8, and is read as ${FALLBACK}. If its letters look wrong, give --encoding.`,
      );
      [decoder, settled] = [strictDecoder(FALLBACK), true];
      return decoder.decode(Buffer.concat(bytes ? [open, bytes] : [open]), STREAM);
    }
  };
  for await (const bytes of chunks) {
    const text = next(bytes);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++;
    yield text;
  }
  yield next();
}
