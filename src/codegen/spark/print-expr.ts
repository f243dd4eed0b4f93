// A typed expression as Spark SQL. All three languages carry the same expressions.
import { isCall } from '../../query/build.js';
import { unusedName } from '../../query/names.js';
import type { Attribute, ExprOf, TypedExpr } from '../../query/relation.js';
import { referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import { identifier, stringLiteral } from '../sql-text.js';
import { commaList, group, oneLine, sql, type Sql } from '../sql-words.js';
import { printLiteral, printType } from './literals.js';
import { operand, RANK, term, type Printed } from './precedence.js';
import { printCall } from './print-call.js';

export interface Naming {
  column(attribute: Attribute): string;
  /** The user's own text, which is asked for at every node. A term needs no parentheses. */
  written?(expr: TypedExpr): { text: string; isTerm: boolean } | undefined;
  /** What stands for a column that the same SELECT computes. */
  inlined?(attribute: Attribute): Printed | undefined;
  /** In lower case. In `data.id`, Spark takes `data` for such a table before it tries a struct. */
  readonly tables?: ReadonlySet<string>;
}

export function unprintable(what: string): Refusal {
  return new Refusal(
    `The operation holds ${what}, which skewdoc cannot write as code. Compute it into a column before the operation.`,
  );
}

const isOr = (expr: TypedExpr): boolean =>
  expr.kind === 'cast' ? isOr(expr.args[0]) : isCall(expr, 'or');

class ExprPrinter {
  /** The names of the parameters of the lambdas around the node. */
  private readonly parameters = new Map<number, string>();

  constructor(private readonly naming: Naming) {}

  readonly isWritten = (expr: TypedExpr): boolean => this.naming.written?.(expr) !== undefined;

  print(expr: TypedExpr): Printed {
    if (expr.kind === 'attribute') {
      const parameter = this.parameters.get(expr.id);
      const own = parameter ? term(sql`${identifier(parameter)}`) : this.naming.inlined?.(expr);
      if (own) return own;
    }
    const written = this.naming.written?.(expr);
    if (!written) {
      const { words, rank } = this.printByKind(expr);
      return { words: words.length > 1 ? group(words) : words, rank };
    }
    const rank = written.isTerm ? RANK.term : isOr(expr) ? RANK.or : RANK.and;
    return { words: sql`${written.text}`, rank };
  }

  private printByKind(expr: TypedExpr): Printed {
    switch (expr.kind) {
      case 'attribute':
        return term(sql`${this.naming.column(expr)}`);
      case 'literal': {
        const isSigned = expr.type.kind !== 'string' && expr.text?.startsWith('-');
        return { words: printLiteral(expr), rank: isSigned ? RANK.signed : RANK.term };
      }
      case 'cast': {
        const value = this.print(expr.args[0]);
        if (expr.type.kind === 'unknown') return value;
        return term(
          sql`${expr.isTry ? 'TRY_CAST' : 'CAST'}(${value.words} AS ${printType(expr.type)})`,
        );
      }
      case 'call':
        return printCall(expr, this);
      case 'member':
        return term(this.printMember(expr));
      case 'lambda':
        return { words: this.printLambda(expr), rank: RANK.or };
      case 'opaque':
        throw unprintable('a function or an expression that is not modelled');
      case 'subquery':
        throw unprintable('a subquery');
    }
  }

  private printMember({ args: [struct], index }: ExprOf<'member'>): Sql {
    const { name } = (struct.type as Extract<TypedExpr['type'], { kind: 'struct' }>).fields[index]!;
    const whole = operand(this.print(struct), RANK.term);
    const isTable = this.naming.tables?.has(oneLine(whole).toLowerCase());
    return isTable ? sql`${whole}[${stringLiteral(name)}]` : sql`${whole}.${identifier(name)}`;
  }

  /** A parameter hides a column or a table of its name, so it gives way to those in its body. */
  private printLambda(lambda: ExprOf<'lambda'>): Sql {
    const taken = new Set(
      referencesOf(lambda).flatMap((column) => {
        const text = oneLine(this.print(column).words).toLowerCase();
        return [column.name.toLowerCase(), ...(text.match(/\w+/g) ?? [])];
      }),
    );
    const names = lambda.parameters.map(({ id, name: wanted }) => {
      const name = unusedName(wanted, (each) => taken.has(each.toLowerCase()));
      taken.add(name.toLowerCase());
      this.parameters.set(id, name);
      return identifier(name);
    });
    const list = names.length > 1 ? sql`(${commaList(names)})` : commaList(names);
    return sql`${list} -> ${this.print(lambda.args[0]).words}`;
  }
}

export function printRanked(expr: TypedExpr, naming: Naming): Printed {
  return new ExprPrinter(naming).print(expr);
}

/** Throws a Refusal for a subquery or a blind spot that has no `written` text. */
export function printExpr(expr: TypedExpr, naming: Naming): Sql {
  return printRanked(expr, naming).words;
}
