import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import { convolve, type Strip } from '../fft/convolution';
import type { HartleyJob } from './job';

/** Of the series that starts at `first`, as hartley-plan.ts describes it. */
export function* transformSeries(
  { plan, input, output, length, stride }: HartleyJob,
  first: number,
): Steps<boolean> {
  const { packed, paired, inputs, outputs, chirpsAt, twiddlesAt } = plan;
  const centre = inputs - 1;
  const z = allocate(2 * outputs);
  const readChirp: Strip = (begin, end, re, im) => {
    for (let j = begin; j < Math.min(end, centre + outputs); j++) {
      re[j - begin] = packed[chirpsAt + 2 * Math.abs(j - centre)];
      im[j - begin] = -packed[chirpsAt + 2 * Math.abs(j - centre) + 1];
    }
  };
  const read: Strip = (begin, end, re, im) => {
    for (let n = begin; n < Math.min(end, inputs); n++) {
      const x = input[first + (paired ? 2 * n : n) * stride];
      const y = paired ? input[first + (2 * n + 1) * stride] : 0;
      const at = chirpsAt + 2 * n;
      re[n - begin] = x * packed[at] - y * packed[at + 1];
      im[n - begin] = x * packed[at + 1] + y * packed[at];
    }
  };
  const write: Strip = (begin, end, re, im) => {
    for (let j = Math.max(begin, centre); j < Math.min(end, centre + outputs); j++) {
      const k = 2 * (j - centre);
      z[k] = re[j - begin] * packed[chirpsAt + k] - im[j - begin] * packed[chirpsAt + k + 1];
      z[k + 1] = re[j - begin] * packed[chirpsAt + k + 1] + im[j - begin] * packed[chirpsAt + k];
    }
  };
  yield* convolve(plan, readChirp, read, write);

  yield* inPieces(Math.floor(length / 2) + 1, (begin, end) => {
    for (let k = begin; k < end; k++) {
      let re = z[2 * (k % outputs)];
      let im = z[2 * (k % outputs) + 1];
      if (paired) {
        const mirror = 2 * ((outputs - k) % outputs);
        const oddRe = re - z[mirror];
        const oddIm = im + z[mirror + 1];
        const at = twiddlesAt + 2 * k;
        re = (re + z[mirror]) / 2 + oddRe * packed[at] - oddIm * packed[at + 1];
        im = (im - z[mirror + 1]) / 2 + oddRe * packed[at + 1] + oddIm * packed[at];
      }
      if (k > 0) output[first + (length - k) * stride] = re + im;
      output[first + k * stride] = re - im;
    }
  });
  return true;
}
