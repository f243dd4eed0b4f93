import type { TokenType } from 'chevrotain';
import type {
  Clause,
  Expression,
  From,
  GroupBy,
  GroupingElement,
  Hint,
  Select,
  Source,
} from '../syntax.js';
import { K, T } from '../tokens.js';
import type { Rule } from './base.js';
import { JoinGrammar } from './joins.js';

/** `SELECT * FROM source`, which `TABLE t` and `VALUES …` are short for. */
export function selectAll(first: Source): Select {
  const { span } = first;
  const items: Expression[] = [{ kind: 'star', qualifier: [], except: [], span }];
  return {
    kind: 'select',
    hints: [],
    items,
    from: { first, steps: [] },
    lateralViews: [],
    windows: [],
    span,
  };
}

export abstract class SelectGrammar extends JoinGrammar {
  /** A clause that its first word commits to. */
  protected clause<Content>(
    index: number,
    [word, ...rest]: [TokenType, ...TokenType[]],
    parse: () => Content,
  ): Clause<Content> | undefined {
    return this.after(index, [word], (first) => {
      this.take(...rest);
      return { content: parse(), span: this.since(first) };
    });
  }

  protected readonly select: Rule<Select> = this.rule('select', () => {
    const first = this.peek();
    const from = this.option(0, () => this.sub(this.fromClause));
    if (this.comes(K.INSERT))
      this.refuse(
        'FROM … INSERT is not read. Write each as INSERT … SELECT … FROM, in a file of its own.',
        first,
      );
    this.take(K.SELECT);
    const hints = this.repeated(0, () => this.sub(this.hints)).flat();
    const distinct = this.after(1, [K.DISTINCT], (word) => this.since(word));
    this.when(
      2,
      () => !distinct && !this.isAt(2, T.Comma, K.FROM),
      () => this.take(K.ALL),
    );
    if (
      /^transform$/i.test(this.peek().image) &&
      this.isAt(this.pastParentheses(2), K.USING, K.ROW)
    )
      this.refuse(
        'SELECT TRANSFORM runs a script, whose rows cannot be known. Write its output to a table, and analyse a query of that table.',
        first,
      );
    const items = this.list(1, this.aliased);
    const trailingFrom = this.when(
      3,
      () => !from,
      () => this.sub(this.fromClause),
    );
    const lateralViews = this.repeated(2, () => this.sub(this.lateralView));
    const condition = (): Expression => this.sub(this.expression);
    const where = this.clause(4, [K.WHERE], condition);
    const groupBy = this.option(5, () => this.sub(this.groupBy));
    const having = this.clause(6, [K.HAVING], condition);
    const windows = this.after(7, [K.WINDOW], () => this.list(3, this.namedWindow)) ?? [];
    const qualify = this.clause(8, [K.QUALIFY], condition);
    const clauses = { where, groupBy, having, windows, qualify, lateralViews };
    return {
      kind: 'select',
      hints,
      distinct,
      items,
      from: from ?? trailingFrom,
      ...clauses,
      span: this.since(first),
    };
  });

  /** Lateral views, and a PIVOT after them, work on all that the commas join. */
  private readonly fromClause: Rule<From> = this.rule('fromClause', () => {
    const from = this.sub(this.from);
    const views = this.repeated(0, () => this.sub(this.lateralView));
    const unpivot = this.option(0, () => [this.sub(this.unpivot)]);
    return this.ACTION(() => ({ ...from, steps: from.steps.concat(views, unpivot ?? []) }));
  });

  private readonly hints: Rule<Hint[]> = this.rule('hints', () => {
    this.take(T.HintStart);
    const hints = this.repeated(0, (): Hint => {
      const first = this.peek();
      const { text } = this.sub(this.name);
      const args = this.option(0, () =>
        this.enclosed(() => this.option(1, () => this.list(1, this.expression))),
      );
      const span = this.since(first);
      this.accept(2, T.Comma);
      return this.ACTION(() => ({ name: text.toUpperCase(), args: args ?? [], span }));
    });
    this.take(T.HintEnd);
    return hints;
  });

  private readonly groupBy: Rule<GroupBy> = this.rule('groupBy', () => {
    const first = this.take(K.GROUP);
    this.take(K.BY);
    const elements = this.list(0, this.groupingElement);
    const suffix = this.after(0, [K.WITH], () => this.oneOf(0, K.ROLLUP, K.CUBE));
    const sets = this.when(
      1,
      () => !suffix,
      () => this.sub(this.groupingSets),
    );
    const span = this.since(first);
    if (sets) return { elements: [sets], listed: elements, span };
    if (!suffix) return { elements, span };
    return { elements: [{ kind: suffix === K.CUBE ? 'cube' : 'rollup', elements }], span };
  });

  private readonly groupingElement: Rule<GroupingElement> = this.rule('groupingElement', () =>
    this.choose<GroupingElement>(0, 'an expression', [
      { GATE: () => this.isAt(2, K.SETS), ALT: () => this.sub(this.groupingSets) },
      {
        GATE: () => this.isAt(2, T.Open),
        ALT: () => {
          const kind = this.oneOf(1, K.ROLLUP, K.CUBE) === K.CUBE ? 'cube' : 'rollup';
          return { kind, elements: this.sub(this.groupingList) };
        },
      },
      {
        GATE: () => this.isAt(2, T.Close),
        ALT: () => (this.take(T.Open, T.Close), { kind: 'set', keys: [] }),
      },
      { ALT: () => ({ kind: 'set', keys: [this.sub(this.expression)] }) },
    ]),
  );

  private readonly groupingSets: Rule<GroupingElement> = this.rule('groupingSets', () => {
    this.take(K.GROUPING, K.SETS);
    return { kind: 'sets', elements: this.sub(this.groupingList) };
  });

  /** Here `(a, b)` is two keys; directly after GROUP BY it is one struct. */
  private readonly groupingList: Rule<GroupingElement[]> = this.rule('groupingList', () => {
    const elements = this.nested(() => this.enclosed(() => this.list(0, this.groupingElement)));
    return elements.map((element): GroupingElement => {
      const key = element.kind === 'set' ? element.keys[0] : undefined;
      return key?.kind === 'row' ? { kind: 'set', keys: key.items } : element;
    });
  });
}
