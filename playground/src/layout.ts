// Gives the nodes and edges of a constraint graph their places.

import { Graph as Layout, layout } from "@dagrejs/dagre";
import type { Graph, GraphNode, Picture, Size } from "./protocol.ts";

/** The width of a character in the picture's font, which is monospaced. */
const CHARACTER = 7.4;
const LONGEST_CAPTION = 24;

function shortened(caption: string): string {
  const characters = [...caption];
  return characters.length > LONGEST_CAPTION ? `${characters.slice(0, LONGEST_CAPTION - 1).join("")}…` : caption;
}

/** Colour alone does not tell the polarity of a variable. */
function captioned(node: GraphNode): GraphNode {
  const sign = node.positive ? (node.negative ? " ±" : " +") : node.negative ? " −" : "";
  return { ...node, caption: shortened(node.caption) + (node.kind === "variable" ? sign : "") };
}

function size({ caption, kind }: GraphNode): Size {
  return { width: caption.length * CHARACTER + (kind === "conditional" ? 32 : 18), height: 26 };
}

export function layOut(graph: Graph): Picture {
  const nodes = graph.nodes.map(captioned);
  const edges = graph.edges.map((edge) => ({ ...edge, caption: shortened(edge.caption) }));
  const placed = new Layout({ multigraph: true });
  placed.setGraph({ rankdir: "LR", nodesep: 14, edgesep: 10, ranksep: 28, marginx: 8, marginy: 8 });
  for (const [index, node] of nodes.entries()) placed.setNode(`${index}`, size(node));
  for (const [index, { source, target, caption }] of edges.entries()) {
    placed.setEdge(
      `${source}`,
      `${target}`,
      { width: caption.length * CHARACTER, height: 14, labelpos: "c" },
      `${index}`,
    );
  }
  layout(placed);
  const { width, height } = placed.graph();
  return {
    width,
    height,
    nodes: nodes.map((node, index) => {
      const { x, y } = placed.node(`${index}`);
      return { ...node, ...size(node), x, y };
    }),
    edges: edges.map((edge, index) => {
      // An edge with no caption has no point.
      const { x = 0, y = 0, points } = placed.edge(`${edge.source}`, `${edge.target}`, `${index}`);
      return { ...edge, x, y, points };
    }),
  };
}
