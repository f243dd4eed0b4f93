import { bounded, exact, type Figure } from '../figure.js';

/** Rows with their room for error, in each partition and, in the last place, in all of them. */
export class PartitionLoads {
  private readonly rows: Float64Array;
  /** Errors that may all fall one way add up; independent ones add as squares. */
  private readonly below: Float64Array;
  private readonly above: Float64Array;
  readonly squares: Float64Array;

  constructor(readonly partitions: number) {
    const zeros = (): Float64Array => new Float64Array(partitions + 1);
    [this.rows, this.below, this.above, this.squares] = [zeros(), zeros(), zeros(), zeros()];
  }

  add(partition: number, figure: Figure, isIndependent = false): void {
    this.addAt(partition, figure, isIndependent);
    this.addAt(this.partitions, figure, isIndependent);
  }

  addExact(partitionRows: Float64Array): void {
    partitionRows.forEach((rows, partition) => this.add(partition, exact(rows)));
  }

  at(place: number): Figure {
    const rows = this.rows[place]!;
    const margin = Math.sqrt(this.squares[place]!);
    return bounded(rows, rows - this.below[place]! - margin, rows + this.above[place]! + margin);
  }

  private addAt(place: number, figure: Figure, isIndependent: boolean): void {
    this.rows[place]! += figure.value;
    if (figure.kind === 'exact') return;
    const [below, above] = [figure.value - figure.low, figure.high - figure.value];
    if (isIndependent) this.squares[place]! += Math.max(below, above) ** 2;
    else {
      this.below[place]! += below;
      this.above[place]! += above;
    }
  }
}
