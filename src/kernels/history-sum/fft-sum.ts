import type { Steps } from '../../core/steps';
import { convolve } from '../fft/convolution';
import type { Series } from './series';

/** The real parts of the product are the first terms of the linear convolution. */
export function fftSum(series: Series): Steps<void> {
  const { packed, at, header } = series.plan;
  return convolve(
    series.plan,
    (begin, end, re, im) => {
      for (let k = begin; k < Math.min(end, header.taps); k++)
        re[k - begin] = packed[at.weights + k];
      // The weight at lag −d stands at z^(M−d), and divided by i.
      for (let k = Math.max(begin, header.capacity - (header.leads ?? 0)); k < end; k++)
        im[k - begin] = -packed[at.leadWeights + header.capacity - k - 1];
    },
    series.loadSource.bind(series),
    series.writeResults.bind(series),
  );
}
