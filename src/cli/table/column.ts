import { checkSize } from '../../core/limits';
import { allocate } from '../../core/memory';
import { badFile, quoted } from './messages';
import type { Reading } from './numbers';

const BLOCK = 2 ** 16;

/** Numbers of unknown count, which are not copied as they grow. */
class Store {
  length = 0;
  private blocks: Float64Array[] = [];

  push(value: number): void {
    const at = this.length++ % BLOCK;
    if (at === 0) {
      checkSize('the rows', this.length);
      this.blocks.push(allocate(BLOCK));
    }
    this.blocks[this.blocks.length - 1][at] = value;
  }

  /** A store that starts as this one is, and shares its full blocks. */
  fork(): Store {
    const other = new Store();
    other.length = this.length;
    other.blocks = this.blocks.map((block, i) =>
      i < this.blocks.length - 1 ? block : block.slice(),
    );
    return other;
  }

  /** Leaves the store empty. */
  drain(): Float64Array {
    const values = allocate(this.length);
    this.blocks.splice(0).forEach((block, i) => {
      values.set(block.subarray(0, values.length - i * BLOCK), i * BLOCK);
    });
    this.length = 0;
    return values;
  }
}

/** Readings that have agreed on every cell so far. */
export interface Candidate {
  readings: Reading[];
  readonly store: Store;
  /** Why these cannot be times, if they cannot. */
  disorder?: string;
}

interface Trail extends Candidate {
  value: number;
  previous: number;
  direction: number;
}

/** Reads a column in all ways at once, and drops each way at the first cell that it cannot read. */
export class Column {
  private trails: Trail[];
  private parting = '';

  /** `title` names it in messages. With `ordered`, the values should all rise or all fall. */
  constructor(
    readonly title: string,
    readings: Reading[],
    private readonly ordered: boolean,
  ) {
    this.trails = [{ readings, store: new Store(), value: NaN, previous: NaN, direction: 0 }];
  }

  get candidates(): readonly Candidate[] {
    return this.trails;
  }

  /** Gives whether some reading takes the cell. If none does, nothing changes. */
  push(cell: string, line: number): boolean {
    const next: Trail[] = [];
    for (const trail of this.trails) {
      const { readings } = trail;
      const values = readings.map((reading) => reading.read(cell));
      if (values.every((value) => value === values[0])) {
        trail.value = values[0];
        next.push(trail);
        continue;
      }
      for (const value of new Set(values))
        if (!Number.isNaN(value))
          next.push({
            ...trail,
            value,
            store: trail.store.fork(),
            readings: readings.filter((_, i) => values[i] === value),
          });
    }
    if (next.length === 0) return false;
    if (next.length > this.trails.length) this.parting ||= this.place(line, cell);
    this.trails = next;
    for (const trail of next) {
      trail.store.push(trail.value);
      if (this.ordered) this.checkOrder(trail, cell, line);
    }
    return true;
  }

  pushGap(): void {
    for (const { store } of this.trails) store.push(NaN);
  }

  place(line: number, cell: string): string {
    return `Line ${line}, column ${this.title}: ${quoted(cell)}`;
  }

  /** The error for readings that all fit, and differ. */
  ambiguity(candidates: readonly Candidate[]): Error {
    return badFile(
      `${this.parting} can be read in more than one way. Give ${candidates.map(({ readings }) => readings[0].flag).join(' or ')}.`,
    );
  }

  private checkOrder(trail: Trail, cell: string, line: number): void {
    const direction = Math.sign(trail.value - trail.previous);
    if (direction === 0)
      trail.disorder ??= `${this.place(line, cell)} repeats the time before it. Remove one of the rows, or give --step for rows that are evenly spaced.`;
    else if (direction === -trail.direction)
      trail.disorder ??= `${this.place(line, cell)} is out of order. Sort the rows by time, in either direction.`;
    trail.direction ||= direction || 0;
    trail.previous = trail.value;
  }
}
