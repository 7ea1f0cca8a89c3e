import { inPieces, type Steps } from '../../../core/steps';
import { FIRST_SIGHT } from '../../../kernels/collocation/control';
import { WIDTH } from '../../../kernels/collocation/tables';
import type { TimeSpan } from '../../arguments';
import type { Trajectory } from './trajectory';

/** Straight lines between the rows stay about this close to a component, as a share of its range. */
const CLOSENESS = 1e-3;

/** No rows are further apart than the span over this, and no step has more. */
export const LEAST_ROWS = 64;

/** A component whose range is below this share of the largest |y| may be rounding noise. */
const NOISE = 1e-11;

/** Of more equations than this, a plot shows all on one scale. */
const OWN_SCALES_UP_TO = 20;

/** For each coefficient, about the largest second derivative of its polynomial on a step of width 1, over 8. */
const BENDS = Float64Array.from(
  { length: WIDTH },
  (_, i) => (i * (i + 1) * (i + 2) * (i + 3)) / 16,
);

/** Values between pauses. */
const PIECE = 2 ** 16;

/** The reciprocal of the distance that a plot of each component can show. */
function* resolutions(trajectory: Trajectory): Steps<Float64Array> {
  const { record, size, steps } = trajectory;
  const [least, most] = [
    new Float64Array(size).fill(Infinity),
    new Float64Array(size).fill(-Infinity),
  ];
  yield* inPieces(
    steps,
    (begin, end) => {
      for (let step = begin; step < end; step++) {
        for (let i = 0, at = trajectory.valuesOf(step); i < size; i++) {
          const [left, rise] = [record[at + i], 2 * record[at + size + i * WIDTH]];
          least[i] = Math.min(least[i], left, left + rise);
          most[i] = Math.max(most[i], left, left + rise);
        }
      }
    },
    Math.ceil(PIECE / size),
  );
  let floor = Number.MIN_VALUE;
  for (let i = 0; i < size; i++)
    floor = Math.max(
      floor,
      NOISE * most[i],
      -NOISE * least[i],
      size > OWN_SCALES_UP_TO ? most[i] - least[i] : 0,
    );
  for (let i = 0; i < size; i++)
    most[i] = 1 / (CLOSENESS * Math.max(most[i] - least[i], floor, 1e-300));
  return most;
}

/**
 * Rising times from the start of a span to its end, which is where the run has ended: the ends of the
 * steps, and as many between as their curvature needs. The first steps after a border are far too short
 * to see, and are left out until y has moved.
 */
export function* plotTimes(trajectory: Trajectory, { start, end }: TimeSpan): Steps<Float64Array> {
  const { record, size, steps } = trajectory;
  const scales = yield* resolutions(trajectory);
  const gap = (end - start) / LEAST_ROWS;
  const times = [start];
  const add = (t: number): void => {
    if (t - times[times.length - 1] > FIRST_SIGHT && t < end) times.push(t);
  };
  let first = 0;
  let moved = false;

  function addStep(step: number): void {
    const [base, at] = [trajectory.baseOf(step), trajectory.valuesOf(step)];
    if (base !== trajectory.baseOf(first)) {
      [first, moved] = [step, false];
      add(base);
    }
    let bend = 0;
    let shift = 0;
    for (let i = 0, origin = trajectory.valuesOf(first); i < size; i++) {
      const terms = at + size + i * WIDTH;
      let sum = 0;
      for (let k = 1; k < WIDTH; k++) sum += BENDS[k] * Math.abs(record[terms + k]);
      bend = Math.max(bend, sum * scales[i]);
      shift = Math.max(
        shift,
        Math.abs(record[at + i] + 2 * record[terms] - record[origin + i]) * scales[i],
      );
    }
    moved ||= shift > 1 || bend > 1 || trajectory.timeAt(step, 1) - base > gap / 16;
    if (!moved) return;
    const count = Math.min(
      LEAST_ROWS,
      Math.max(1, Math.ceil(Math.max(Math.sqrt(bend), trajectory.widthOf(step) / gap))),
    );
    for (let i = 0; i < count; i++) add(trajectory.timeAt(step, i / count));
  }

  yield* inPieces(
    steps,
    (begin, last) => {
      for (let step = begin; step < last; step++) addStep(step);
    },
    Math.ceil(PIECE / WIDTH / (size + 8)),
  );
  if (end > start) times.push(end);
  return new Float64Array(times);
}
