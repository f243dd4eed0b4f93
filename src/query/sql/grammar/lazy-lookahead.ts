import {
  LLkLookaheadStrategy,
  type BaseParser,
  type ILookaheadStrategy,
  type IOrAlt,
} from 'chevrotain';

type Options<Method extends 'buildLookaheadForAlternation' | 'buildLookaheadForOptional'> =
  Parameters<ILookaheadStrategy[Method]>[0];

/** A query meets few of the grammar's choices, so each one's table is built when it is first met. */
export class LazyLookahead extends LLkLookaheadStrategy {
  override buildLookaheadForAlternation(
    options: Options<'buildLookaheadForAlternation'>,
  ): (choices?: IOrAlt<unknown>[]) => number | undefined {
    const build = (): ReturnType<LazyLookahead['buildLookaheadForAlternation']> =>
      super.buildLookaheadForAlternation(options);
    let built: ReturnType<typeof build> | undefined;
    return function (this: BaseParser, choices) {
      return (built ??= build()).call(this, choices);
    };
  }

  override buildLookaheadForOptional(options: Options<'buildLookaheadForOptional'>): () => boolean {
    const build = (): (() => boolean) => super.buildLookaheadForOptional(options);
    let built: (() => boolean) | undefined;
    return function (this: BaseParser) {
      return (built ??= build()).call(this);
    };
  }
}
