// A constraint graph as a picture, drawn as `Tree::to_dot` draws it.

import { svg } from "../dom.ts";
import type { Picture, Point } from "../protocol.ts";

/** A picture shrinks this far to fit its panel, and then scrolls. */
const SMALLEST_SCALE = 0.7;

type PlacedNode = Picture["nodes"][number];

function outline({ kind, x, y, width, height }: PlacedNode): SVGElement {
  const [left, right, top, bottom] = [x - width / 2, x + width / 2, y - height / 2, y + height / 2];
  if (kind !== "conditional") return svg("rect", { x: left, y: top, width, height, rx: kind === "term" ? 2 : 13 });
  const corners = [left, y, left + 10, top, right - 10, top, right, y, right - 10, bottom, left + 10, bottom];
  return svg("polygon", { points: corners.join(" ") });
}

function node(placed: PlacedNode): SVGElement {
  const marks = (["root", "positive", "negative"] as const).filter((mark) => placed[mark]);
  const caption = svg("text", { x: placed.x, y: placed.y }, placed.caption);
  return svg("g", { class: ["node", placed.kind, ...marks].join(" ") }, outline(placed), caption);
}

/** A line through the first and the last point, which rounds the corners at the others. */
function curve(points: Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0) return `M${x} ${y}`;
    return next ? `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}` : `L${x} ${y}`;
  });
  return steps.join("");
}

function edge({ kind, points, x, y, caption }: Picture["edges"][number]): SVGElement {
  const line = svg("path", { d: curve(points), "marker-end": "url(#arrow)" });
  return svg("g", { class: `edge ${kind}` }, line, svg("text", { x, y }, caption));
}

export function graphView({ width, height, nodes, edges }: Picture, label: string): SVGElement {
  const arrow = svg(
    "marker",
    { id: "arrow", markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, orient: "auto", markerUnits: "userSpaceOnUse" },
    svg("path", { d: "M0 0L8 4L0 8z" }),
  );
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label };
  const picture = svg("svg", attributes, arrow, ...edges.map(edge), ...nodes.map(node));
  picture.style.minWidth = `${width * SMALLEST_SCALE}px`;
  return picture;
}
