import { toSpans, type Text } from '../document.js';
import { escapeMarkup } from '../markup.js';

export function inline(text: Text): string {
  return toSpans(text)
    .map(({ text, style }) => {
      const escaped = escapeMarkup(text);
      // <bdi> keeps a right-to-left key from reordering the figures around it.
      if (style === 'literal') return `<bdi class="literal">${escaped}</bdi>`;
      return style ? `<span class="${style}">${escaped}</span>` : escaped;
    })
    .join('');
}
