import type { Expression } from './syntax.js';

/** The name that Spark gives an expression's column, where it does not make one up. */
export function ownName(expression: Expression): string | undefined {
  switch (expression.kind) {
    case 'name':
      return expression.parts.at(-1)!.text;
    case 'member':
      return expression.name.text;
    case 'alias':
      return expression.names[0]!.text;
    default:
      return undefined;
  }
}
