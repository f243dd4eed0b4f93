// How large a query may be. Past these, reading it would take too long or overflow the stack.

/** Characters in a file, and in a statement once its variables are filled in. */
export const MAX_SQL_LENGTH = 1_000_000;
/** Parentheses, calls, CASE and subqueries, one inside another. */
export const MAX_NESTING = 100;
/** Levels of operators, subqueries, CTEs and views: `a + b + c` has three, a list with OR has two. */
export const MAX_DEPTH = 200;
/** Operators stacked on one another, such as a project on a filter on a join. */
export const MAX_PLAN_HEIGHT = 600;
/** This and the next two count each use of a CTE, a view or an alias anew. */
export const MAX_JOINS = 400;
/** SELECTs, which include the branches of a union. */
export const MAX_SELECTS = 2000;
/** Columns, literals, operators and calls. */
export const MAX_EXPRESSIONS = 200_000;
/** Members and elements in one value's type, at all levels. */
export const MAX_TYPE_SIZE = 50_000;
/** As many as a CUBE of 12 columns has. */
export const MAX_GROUPING_SETS = 4096;
