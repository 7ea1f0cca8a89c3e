const REDRAW_MILLISECONDS = 100;
const WIDTH = 24;

type Terminal = Pick<NodeJS.WriteStream, 'write'> & { isTTY?: boolean; columns?: number };

/** A bar that is redrawn in place on a terminal. A file or a pipe gets a line for each tenth. */
export class ProgressBar {
  private drawnAt = -Infinity;
  private tenths = 0;
  private pending: string | undefined;

  constructor(private readonly stream: Terminal = process.stderr) {}

  update(fraction: number, label: string): void {
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    if (!this.stream.isTTY) {
      if (Math.floor(10 * fraction) > this.tenths) this.stream.write(`${percent} ${label}\n`);
      this.tenths = Math.floor(10 * fraction);
      return;
    }
    const bar = '#'.repeat(Math.floor(WIDTH * fraction)).padEnd(WIDTH, '.');
    this.pending = `[${bar}] ${percent} ${label}`.slice(0, (this.stream.columns || 80) - 1);
    if (performance.now() - this.drawnAt >= REDRAW_MILLISECONDS) this.draw('');
  }

  /** Leaves the last state on a line of its own. */
  close(): void {
    if (this.pending !== undefined) this.draw('\n');
    this.pending = undefined;
  }

  private draw(end: string): void {
    this.drawnAt = performance.now();
    this.stream.write(`\r${this.pending ?? ''}\x1b[K${end}`);
  }
}
