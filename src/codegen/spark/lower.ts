// Lowers a rewrite to steps. A node that is labelled or read twice ends one; the rest are fused.
import { named, passed, projected } from '../../query/build.js';
import type { Named, Relation, RelationOf } from '../../query/relation.js';
import { childrenOf, exprsOf, outputOf, referencesOf } from '../../query/walk.js';
import { Refusal, type Rewrite } from '../../rewrites/rewriter.js';
import {
  canProject,
  defining,
  hasTail,
  isComputed,
  isOpen,
  reading,
  redefines,
  withColumns,
  type Block,
  type Bound,
} from './block.js';
import { StepList, type StepOptions } from './step-list.js';
import type { Step, View } from './steps.js';

/** A leaf, known by identity. `columns` are the names of its attributes, by position. */
export interface Input extends View {
  readonly rows: Relation;
}

export interface Lowered {
  /** The last gives the result. */
  readonly steps: readonly Step[];
  /** Whether no input has a column of this name. */
  readonly isHelper: (name: string) => boolean;
}

interface LowerOptions extends StepOptions {
  readonly outputNames: readonly string[];
  /** Nodes whose steps come first. */
  readonly leading?: readonly Relation[];
}

type Names = readonly string[] | undefined;

const isColumn = ({ value }: Pick<Named, 'value'>): boolean => value.kind === 'attribute';

function isRename({ child, columns }: RelationOf<'project'>): boolean {
  const given = outputOf(child);
  const isAt = ({ value }: Named, at: number): boolean =>
    value.kind === 'attribute' && value.id === given[at]!.id;
  return columns.length === given.length && columns.every(isAt);
}

/** A hint takes only columns, so keys that are expressions are put into some. */
function byColumns(node: RelationOf<'repartition'>): RelationOf<'repartition'> {
  const added: Named[] = [];
  const keys = node.keys.map((key) => {
    if (isColumn(key)) return key;
    added.push(named('shuffle_key', key.value));
    return { ...key, value: added.at(-1)!.as };
  });
  return { ...node, keys, child: projected(node.child, [...outputOf(node).map(passed), ...added]) };
}

class Lowering {
  private readonly readers = new Map<Relation, number>();
  private readonly finished = new Map<Relation, Bound>();

  constructor(
    private readonly rewrite: Rewrite,
    inputs: readonly Input[],
    private readonly list: StepList,
  ) {
    for (const { rows, ...view } of inputs)
      this.finished.set(rows, { view, attributes: outputOf(rows) });
    this.countReaders(rewrite.rows);
  }

  /** `names` are those of the result, where the node's columns go straight into it. */
  block(node: Relation, names?: Names): Block {
    const known = this.finished.get(node);
    if (known) return reading(known, outputOf(node));
    const isShared = this.readers.get(node)! > 1;
    const label = this.rewrite.labels.get(node);
    const isWidened = node.kind === 'repartition' && !node.keys.every(isColumn);
    const fused = this.fuse(isWidened ? byColumns(node) : node, isShared ? undefined : names);
    const labelled = label ? { ...fused, label } : fused;
    const block = isWidened ? reading(this.list.add(labelled), outputOf(node)) : labelled;
    if (!isShared) return block;
    this.finished.set(node, this.list.source(block));
    return this.block(node);
  }

  /** Gives the node a step now, ahead of whatever reads it. */
  finish(node: Relation): void {
    this.finished.set(node, this.list.source(this.block(node)));
  }

  private countReaders(node: Relation): void {
    const count = this.readers.get(node) ?? 0;
    this.readers.set(node, count + 1);
    if (count > 0 || this.finished.has(node)) return;
    for (const child of childrenOf(node)) this.countReaders(child);
  }

  private restarted(block: Block): Block {
    return reading(this.list.source(block), block.output);
  }

  /** The child's block if the node can join it, and otherwise a new one that reads it. */
  private under({ child }: { child: Relation }, fits: (block: Block) => boolean): Block {
    const block = this.block(child);
    return !block.label && fits(block) ? block : this.restarted(block);
  }

  private fuse(node: Relation, names: Names): Block {
    const isPlain = (block: Block): boolean => isOpen(block) && !block.join;
    const takesTail = (block: Block): boolean => !block.isUnion && !block.join && !hasTail(block);
    switch (node.kind) {
      case 'project':
        return this.project(node, names);
      case 'filter': {
        // Two filters stay apart, as Spark may move the second only if it can pass the first.
        const fits = (block: Block): boolean => isOpen(block) && !block.where && !block.generator;
        return { ...this.under(node, fits), where: node.condition };
      }
      case 'generate': {
        const block = this.under(node, (it) => isPlain(it) && !it.generator);
        return { ...block, generator: node, output: outputOf(node) };
      }
      case 'aggregate': {
        const keyed = withColumns(
          this.under(node, node.aggregates.length > 0 ? isPlain : isOpen),
          node.keys,
        );
        const block = defining(
          keyed,
          node.aggregates.map((call) => [call.as, { kind: 'aggregate', call }]),
        );
        return { ...block, groupBy: keyed.output, output: outputOf(node) };
      }
      case 'window': {
        const reads = exprsOf(node).flatMap(referencesOf);
        const fits = (block: Block): boolean =>
          takesTail(block) && !block.groupBy && !reads.some((column) => isComputed(block, column));
        const block = defining(
          this.under(node, fits),
          node.functions.map((call) => [call.as, { kind: 'window', call, spec: node }]),
        );
        return { ...block, output: outputOf(node) };
      }
      case 'join':
        return this.join(node);
      case 'union': {
        const sources = node.children.map((child) =>
          this.list.exact(this.block(child, names), names),
        );
        return { sources, isUnion: true, definitions: new Map(), output: node.output };
      }
      case 'repartition':
        return { ...this.under(node, takesTail), repartition: node };
      case 'sort':
        return { ...this.under(node, takesTail), sort: node };
      case 'limit': {
        const fits = (block: Block): boolean => takesTail({ ...block, sort: undefined });
        return { ...this.under(node, fits), limit: node };
      }
      case 'hint':
      case 'write':
        return this.block(node.child, names);
      default:
        throw new Error(`A rewrite cannot hold a ${node.kind}.`);
    }
  }

  private project(node: RelationOf<'project'>, names: Names): Block {
    const { child, columns } = node;
    const renames = isRename(node);
    const block = this.block(child, renames ? names : undefined);
    const isLabelled = this.rewrite.labels.has(node);
    if (block.isUnion && renames && !(block.label && isLabelled))
      return { ...block, output: outputOf(node) };
    // Choosing a labelled step's columns is no step of its own.
    const isPart =
      !block.label || (!isLabelled && (columns.every(isColumn) || !!(block.join ?? block.groupBy)));
    const fits = isPart && canProject(block, columns) && !redefines(block, columns);
    const rows = fits ? block : this.restarted(block);
    if (!redefines(rows, columns)) return withColumns(rows, columns);
    const renewed = withColumns(
      rows,
      columns.map(({ as, value }) => named(as.name, value)),
    );
    return reading({ ...this.list.add(renewed), attributes: outputOf(node) });
  }

  private join(node: RelationOf<'join'>): Block {
    if (node.exists) {
      throw new Refusal(
        'This join marks the rows that match, as EXISTS under an OR does, and no join in code can. Write it as a LEFT JOIN to the distinct keys.',
      );
    }
    const sources = (['left', 'right'] as const).map((side): Bound => {
      const child = node[side];
      const hint = node.hints?.[side] ?? (child.kind === 'hint' ? child.hint : undefined);
      return { ...this.list.source(this.block(child)), hint };
    });
    return { sources, join: node, definitions: new Map(), output: outputOf(node) };
  }
}

export function lowerRewrite(
  rewrite: Rewrite,
  inputs: readonly Input[],
  options: LowerOptions,
): Lowered {
  const list = new StepList(inputs, options);
  const { outputNames, leading = [] } = options;
  const lowering = new Lowering(rewrite, inputs, list);
  for (const node of leading) lowering.finish(node);
  list.add(lowering.block(rewrite.rows, outputNames), outputNames, 'result');
  return { steps: list.steps, isHelper: list.isHelper };
}
