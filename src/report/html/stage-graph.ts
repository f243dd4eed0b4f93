// Boxes of HTML over edges of SVG, so that the browser cuts long text and a box can be a radio button.
import { Graph, layout } from '@dagrejs/dagre';
import { plainText, type Stage, type Stages } from '../document.js';
import { escapeMarkup } from '../markup.js';
import { inline } from './inline.js';

const STAGE = { width: 196, height: 66, line: 19 };
const TABLE = { height: 26, padding: 26, letter: 7.4, widest: 170 };
const SPACING = { nodesep: 14, ranksep: 36, marginx: 12, marginy: 12 };

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The layout writes each box's centre, and each edge's points, into the objects that it is given. */
interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

interface Edge {
  readonly from: Box;
  readonly to: Box;
  readonly points: readonly Point[];
}

function boxStyle({ x, y, width, height }: Box): string {
  const sides = { left: x - width / 2, top: y - height / 2, width, height };
  return Object.entries(sides)
    .map(([side, pixels]) => `${side}:${Math.round(pixels)}px`)
    .join(';');
}

function stageBox(stage: Stage, box: Box, name: string, isChosen: boolean): string {
  const { id, title, key, verdict, hottest, look, at } = stage;
  const whole = [`${title} on line ${at.line}`, plainText(key), verdict, hottest].filter(Boolean);
  return `<label class="stage ${look.tone}-key" style="${boxStyle(box)}" title="${escapeMarkup(whole.join(' · '))}">
<input type="radio" name="${name}" id="${name}-${id}" value="${id}"${isChosen ? ' checked' : ''}>
<span><b>${id}</b> ${escapeMarkup(title)}</span>
<span>${inline(key)}</span>
${hottest ? `<span><bdi>${escapeMarkup(hottest)}</bdi></span>` : ''}
<span><em>${look.sign} ${escapeMarkup(verdict)}</em></span>
</label>`;
}

/** Leaves the bottom of one box and enters the top of the next, by way of the layout's bends. */
function edgePath({ from, to, points }: Edge): string {
  const bends = points.slice(2, -2);
  const lean = Math.max(-1, Math.min(1, ((bends.at(-1) ?? from).x - to.x) / to.width));
  const stops = [
    { x: from.x, y: from.y + from.height / 2 },
    ...bends,
    { x: to.x + (lean * to.width) / 3, y: to.y - to.height / 2 - 6 },
  ].map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }));
  const curves = stops.slice(1).map(({ x, y }, index) => {
    const last = stops[index]!;
    const middle = (last.y + y) / 2;
    return `C${last.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return `<path d="M${stops[0]!.x} ${stops[0]!.y}${curves.join('')}v5m-4-5l4 5l4-5"/>`;
}

export function stageGraph({ name, stages }: Stages): string {
  const size = { ...SPACING, width: 0, height: 0 };
  const graph = new Graph().setGraph(size);
  const nodes = new Map<Box, string>();
  const edges: Edge[] = [];
  const addBox = (width: number, height: number): Box => {
    const box = { x: 0, y: 0, width, height };
    nodes.set(box, String(nodes.size));
    graph.setNode(nodes.get(box), box);
    return box;
  };
  const addEdge = (from: Box, to: Box): void => {
    edges.push({ from, to, points: [] });
    graph.setEdge(nodes.get(from), nodes.get(to), edges.at(-1));
  };

  const inOrder = stages.toSorted((a, b) => a.id - b.id);
  const boxes = new Map(
    inOrder.map(({ id, hottest }) => [
      id,
      addBox(STAGE.width, STAGE.height + (hottest ? STAGE.line : 0)),
    ]),
  );
  // A table is drawn once for each use, as one box for all would send edges across the whole graph.
  const tableBoxes = inOrder.flatMap(({ id, after, tables }) => {
    for (const earlier of after.flatMap((one) => boxes.get(one) ?? []))
      addEdge(earlier, boxes.get(id)!);
    return tables.map((table) => {
      const box = addBox(
        Math.min(TABLE.widest, TABLE.padding + TABLE.letter * table.length),
        TABLE.height,
      );
      addEdge(box, boxes.get(id)!);
      return { box, table: escapeMarkup(table) };
    });
  });
  layout(graph);
  const [width, height] = [size.width, size.height].map(Math.ceil);
  return `<div class="graph" role="radiogroup" aria-label="Shuffles, worst first"><div style="width:${width}px;height:${height}px">
<svg width="${width}" height="${height}" aria-hidden="true">${edges.map(edgePath).join('')}</svg>
${tableBoxes.map(({ box, table }) => `<bdi class="table" style="${boxStyle(box)}" title="${table}">${table}</bdi>`).join('\n')}
${stages.map((stage, index) => stageBox(stage, boxes.get(stage.id)!, name, index === 0)).join('\n')}
</div></div>`;
}
