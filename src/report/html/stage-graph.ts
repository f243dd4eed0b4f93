// Boxes of HTML over edges of SVG, so that the browser cuts long text and a box can be a radio button.
import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from '@dagrejs/dagre';
import { plainText, type Stage, type Stages } from '../document.js';
import { escapeMarkup } from '../markup.js';
import { inline } from './inline.js';

const STAGE = { width: 196, height: 66 };
const TABLE = { height: 26, padding: 26, letter: 7.4, widest: 170 };
const SPACING = { nodesep: 14, ranksep: 26, marginx: 12, marginy: 12 };

function boxStyle({ x, y, width, height }: NodeLabel): string {
  const sides = { left: x! - width / 2, top: y! - height / 2, width, height };
  return Object.entries(sides)
    .map(([side, pixels]) => `${side}:${Math.round(pixels)}px`)
    .join(';');
}

function stageBox(stage: Stage, box: NodeLabel, name: string, isChosen: boolean): string {
  const { id, title, key, verdict, hottest, look, at } = stage;
  const whole = [`${title} on line ${at.line}`, plainText(key), verdict, hottest].filter(Boolean);
  return `<label class="stage ${look.tone}-key" style="${boxStyle(box)}" title="${escapeMarkup(whole.join(' · '))}">
<input type="radio" name="${name}" id="${name}-${id}" value="${id}"${isChosen ? ' checked' : ''}>
<span><b>${id}</b> ${escapeMarkup(title)}</span>
<span>${inline(key)}</span>
<span><em>${look.sign} ${escapeMarkup(verdict)}</em> <bdi>${escapeMarkup(hottest ?? '')}</bdi></span>
</label>`;
}

/** Leaves the bottom of one box and enters the top of the next, by way of the layout's bends. */
function edgePath(from: NodeLabel, to: NodeLabel, { points = [] }: EdgeLabel): string {
  const bends = points.slice(2, -2);
  const lean = Math.max(-1, Math.min(1, ((bends.at(-1) ?? from).x! - to.x!) / to.width));
  const stops = [
    { x: from.x!, y: from.y! + from.height / 2 },
    ...bends,
    { x: to.x! + (lean * to.width) / 3, y: to.y! - to.height / 2 - 6 },
  ].map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }));
  const curves = stops.slice(1).map(({ x, y }, index) => {
    const last = stops[index]!;
    const middle = (last.y + y) / 2;
    return `C${last.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return `<path d="M${stops[0]!.x} ${stops[0]!.y}${curves.join('')}v5m-4-5l4 5l4-5"/>`;
}

export function stageGraph({ name, stages }: Stages): string {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>().setGraph({ ...SPACING });
  for (const { id } of stages) graph.setNode(`stage ${id}`, { ...STAGE });
  // A table is drawn once for each use, as one box for all would send edges across the whole graph.
  const tables = stages
    .toSorted((a, b) => a.id - b.id)
    .flatMap(({ id, after, tables }) => {
      for (const earlier of after.filter((one) => graph.hasNode(`stage ${one}`)))
        graph.setEdge(`stage ${earlier}`, `stage ${id}`, {});
      return tables.map((table, index) => {
        const node = `table ${id} ${index}`;
        const width = Math.min(TABLE.widest, TABLE.padding + TABLE.letter * table.length);
        graph.setNode(node, { width, height: TABLE.height }).setEdge(node, `stage ${id}`, {});
        return { node, table: escapeMarkup(table) };
      });
    });
  layout(graph);
  const edges = graph
    .edges()
    .map((edge) => edgePath(graph.node(edge.v), graph.node(edge.w), graph.edge(edge)));
  const [width, height] = [graph.graph().width!, graph.graph().height!].map(Math.ceil);
  return `<div class="graph" role="radiogroup" aria-label="Shuffles, worst first"><div style="width:${width}px;height:${height}px">
<svg width="${width}" height="${height}" aria-hidden="true">${edges.join('')}</svg>
${tables.map(({ node, table }) => `<bdi class="table" style="${boxStyle(graph.node(node))}" title="${table}">${table}</bdi>`).join('\n')}
${stages.map((stage, index) => stageBox(stage, graph.node(`stage ${stage.id}`), name, index === 0)).join('\n')}
</div></div>`;
}
