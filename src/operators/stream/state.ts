import { failure, unexpected } from '../../core/errors';
import { checksumOf } from '../../host/stored';

/** All that a stream needs to go on, as plain data that survives `JSON.stringify`. */
export interface StreamState {
  format: 'hpfracc-stream';
  version: number;
  /** The operator and the step, which the restored stream must have too. */
  operator: string;
  count: number;
  samples: number[];
  tree: number[];
  checksum: string;
}

/** The tree's numbers depend on the leaf size and the interpolation nodes: to change those is to change this. */
const VERSION = 1;

type Contents = Pick<StreamState, 'operator' | 'count' | 'samples' | 'tree'>;

function checksumOfState({ operator, count, samples, tree }: Contents): string {
  return checksumOf([operator, count, samples, tree]);
}

export function packState(contents: Contents): StreamState {
  return {
    format: 'hpfracc-stream',
    version: VERSION,
    ...contents,
    checksum: checksumOfState(contents),
  };
}

/** `fits` judges the lengths. */
export function readState(
  value: unknown,
  operator: string,
  fits: (contents: Contents) => boolean,
): Contents {
  const state = (value ?? {}) as Partial<StreamState>;
  if (state.format !== 'hpfracc-stream') {
    const advice = typeof value === 'string' ? 'Parse the JSON first.' : undefined;
    throw unexpected('INVALID_STATE', 'options.state', 'what stream.save() gave', value, advice);
  }
  if (state.version !== VERSION) {
    throw unexpected(
      'INVALID_STATE',
      'options.state.version',
      `${VERSION}`,
      state.version,
      typeof state.version === 'number' ? 'A later release may have saved it.' : undefined,
    );
  }
  const { count = NaN, samples = [], tree = [] } = state;
  const contents = {
    operator: typeof state.operator === 'string' ? state.operator : '',
    count,
    samples,
    tree,
  };
  const numbers = [samples, tree].every(
    (list) => Array.isArray(list) && list.every(Number.isFinite),
  );
  if (!(
    numbers &&
    Number.isSafeInteger(count) &&
    count >= 0 &&
    state.checksum === checksumOfState(contents)
  )) {
    throw failure('INVALID_STATE', 'options.state is damaged: it does not match its checksum.');
  }
  if (contents.operator === operator && fits(contents)) return contents;
  throw failure(
    'INVALID_STATE',
    `options.state is of the stream "${contents.operator}", not "${operator}".`,
  );
}
