import { Transform, type TransformCallback } from 'node:stream';

import type { Samples } from '../../core/arrays';
import { failure } from '../../core/errors';

interface Sink {
  push(chunk: number | Samples): Float64Array;
  /** Throws if some samples have had no results. */
  checkComplete(): void;
}

function attempt(done: TransformCallback, work: () => unknown): void {
  let result;
  try {
    result = work();
  } catch (error) {
    done(error as Error);
    return;
  }
  done(null, result);
}

/** Chunks of samples in, and a Float64Array out for each. */
export function objectTransform(sink: Sink): Transform {
  return new Transform({
    objectMode: true,
    transform(chunk: number | Samples, _, done): void {
      attempt(done, () => {
        if (Buffer.isBuffer(chunk)) {
          throw failure(
            'INVALID_TYPE',
            'Expected samples for chunk, received a Buffer. For bytes, use toTransform({ binary: true }).',
          );
        }
        const results = sink.push(chunk);
        return results.length > 0 ? results : undefined;
      });
    },
    flush(done): void {
      attempt(done, () => {
        sink.checkComplete();
      });
    },
  });
}

/** Bytes of float64 values in the machine's order, in and out. Chunks may split a value. */
export function binaryTransform(sink: Sink): Transform {
  let rest = Buffer.alloc(0);
  return new Transform({
    transform(chunk: Buffer, _, done): void {
      attempt(done, () => {
        const bytes = Buffer.concat([rest, chunk]);
        const samples = new Float64Array(Math.floor(bytes.length / 8));
        rest = bytes.subarray(bytes.copy(Buffer.from(samples.buffer)));
        return Buffer.from(sink.push(samples).buffer);
      });
    },
    flush(done): void {
      attempt(done, () => {
        if (rest.length > 0)
          throw failure(
            'INVALID_SHAPE',
            `The input ends ${rest.length} bytes into a float64 value.`,
          );
        sink.checkComplete();
      });
    },
  });
}
