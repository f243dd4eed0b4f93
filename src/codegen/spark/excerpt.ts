// The few lines of a program that a report shows.
import type { Step } from './steps.js';

/** The steps that decide where rows go; failing those, the last. */
export function routingSteps(steps: readonly Step[]): Step[] {
  const found = steps.filter(({ routes }) => routes);
  return found.length > 0 ? found : steps.slice(-1);
}

/** The `wanted` steps and all that they read, so that no name is used before it is defined. */
export function withSources(steps: readonly Step[], wanted: readonly Step[]): Step[] {
  const names = new Set(wanted.map(({ name }) => name));
  for (const { name, body } of steps.toReversed()) {
    if (names.has(name)) for (const { view } of body.sources) names.add(view.name);
  }
  return steps.filter(({ name }) => names.has(name));
}
