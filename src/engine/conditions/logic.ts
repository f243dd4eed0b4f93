// Comparisons, three-valued logic, and the functions that choose between values.
import { all, any, formOf, isFalse, isTrue, tested, type Code } from './code.js';

type Comparison = '=' | '<' | '<=' | '>' | '>=';

function holds(test: Comparison, a: Code, b: Code): string {
  const operator = test === '=' ? '===' : test;
  switch (formOf(a.type)) {
    case 'text':
      return `(compareAt(${a.value}, ${b.value}) ${operator} 0)`;
    case 'float':
      return `(compareFloats(${a.value}, ${b.value}) ${operator} 0)`;
    default:
      return `(${a.value} ${operator} ${b.value})`;
  }
}

function compared(test: Comparison, a: Code, b: Code): Code {
  const [areKnown, outcome] = [`!${any([a.isNull, b.isNull])}`, holds(test, a, b)];
  return tested(all([areKnown, outcome]), all([areKnown, `!${outcome}`]));
}

const never = (test: string): Code => tested(test, `!${test}`);
const either = (args: readonly Code[]): Code =>
  tested(any(args.map(isTrue)), all(args.map(isFalse)));

function chosen(test: string, a: Code, b: Code): Code {
  return {
    type: a.type,
    value: `(${test} ? ${a.value} : ${b.value})`,
    isNull: `(${test} ? ${a.isNull} : ${b.isNull})`,
  };
}

function branches([test, value, ...rest]: readonly Code[]): Code {
  return value ? chosen(isTrue(test!), value, branches(rest)) : test!;
}

function choiceOf(fn: string, args: readonly Code[]): Code | null {
  switch (fn) {
    case 'case':
      return branches(args);
    case 'coalesce':
      return args.reduceRight((rest, first) => chosen(`!${first.isNull}`, first, rest));
    case 'least':
    case 'greatest': {
      const beats = (a: Code, b: Code): string => holds(fn === 'least' ? '<' : '>', a, b);
      return args.reduce((a, b) =>
        chosen(any([b.isNull, all([`!${a.isNull}`, beats(a, b)])]), a, b),
      );
    }
    default:
      return null;
  }
}

/** Null for any other function. */
export function logicOf(fn: string, args: readonly Code[]): Code | null {
  const [a, b] = args as [Code, Code];
  switch (fn) {
    case '=':
    case '<':
    case '<=':
    case '>':
    case '>=':
      return compared(fn, a, b);
    case '<=>':
      return never(any([all([a.isNull, b.isNull]), isTrue(compared('=', a, b))]));
    case 'in':
      return either(args.slice(1).map((value) => compared('=', a, value)));
    case 'and':
      return tested(all(args.map(isTrue)), any(args.map(isFalse)));
    case 'or':
      return either(args);
    case 'not':
      return tested(isFalse(a), isTrue(a));
    case 'isnull':
      return never(a.isNull);
    case 'isnotnull':
      return never(`!${a.isNull}`);
    default: {
      const choice = choiceOf(fn, args);
      return choice && formOf(choice.type) !== 'text' ? choice : null;
    }
  }
}
