import type { Steps } from '../../core/steps';
import { convolve } from './convolution';
import type { Series } from './series';

/** The real parts of the product are the first terms of the linear convolution. */
export function fftSum(series: Series): Steps<void> {
  const { packed, at, header } = series.plan;
  return convolve(
    series.plan,
    (begin, end, re) => {
      for (let k = begin; k < Math.min(end, header.taps); k++)
        re[k - begin] = packed[at.weights + k];
    },
    series.loadSource.bind(series),
    series.writeResults.bind(series),
  );
}
