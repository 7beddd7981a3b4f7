import assert from "node:assert/strict";
import { test } from "node:test";
import { compressedBytes } from "../scripts/size.ts";
import { type Session, toFragment } from "../src/session.ts";
import { visit } from "./visit.ts";

const SESSION: Session = {
  tab: "program",
  program: "",
  constraints: "",
  signature: 'extends = "standard"',
  form: "brief",
  widening: "never",
  notation: "standard",
};

function lines(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join("\n");
}

test("the whole page is under 1.5 MB compressed", () => {
  assert.ok(compressedBytes() < 1_500_000, `${compressedBytes()} bytes`);
});

visit("a type follows the typing, and stays while the text does not parse", async (it) => {
  await it.editor.press("ControlOrMeta+a");
  await it.page.keyboard.type("let get r = r.a");
  assert.deepEqual(await it.types(), ["get : {a: 'a, ..} -> 'a"]);
  await it.page.keyboard.type(" +");
  assert.deepEqual(await it.texts("#obstacle strong"), ["syntax"]);
  assert.equal((await it.types()).length, 1);
  await it.page.keyboard.type(" 1");
  assert.deepEqual(await it.types(), ["get : {a: int, ..} -> int"]);
  assert.deepEqual(await it.texts("#obstacle strong, .cm-lintRange"), []);
  await it.enter("fun (x, [] | x, _ :: _) -> x + 1");
  assert.deepEqual(await it.types(), ["- : int * _ list -> int"]);
  await it.enter("");
  assert.deepEqual(await it.texts("#summary"), ["0 definitions, 0 errors"]);
});

visit("a first program in the style of OCaml is read", async (it) => {
  await it.enter(`type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
let rec size (t : 'a tree) : int = match t with Leaf -> 0 | Node (l, _, r) -> size l + 1 + size r
let n, {name} = size (Node (Leaf, "x", Leaf)), {name = "Ada"}
let greet = function 0 | 1 -> {name} | _ -> {name; n}`);
  assert.deepEqual((await it.types()).slice(2), ["n : int", "name : string", "greet : int -> {n?: int, name: string}"]);
  await it.page.getByRole("button", { name: "name", exact: true }).click();
  await it.tab("Systems");
  assert.equal((await it.inspected(".verdict"))[0], "accepted");
});

visit("an expression has its type on hover, and at the cursor", async (it) => {
  await it.enter('let face = "😀é"\nlet next count = (face, count + 1)');
  await it.pointAt("count");
  assert.equal(await it.page.locator(".cm-tooltip .hover").textContent(), "count : int");
  await it.page.keyboard.press("ControlOrMeta+Home");
  await it.page.keyboard.press("End");
  await it.page.locator("#at-cursor", { hasText: '"😀é" : string' }).waitFor();
});

visit("an error is underlined with its flow", async (it) => {
  await it.enter('let face = "😀"  let point = {x = 1}\nlet bad = point.y\nlet good = point.x');
  assert.deepEqual(await it.texts("#summary"), ["4 definitions, 1 error"]);
  assert.deepEqual(await it.texts(".rejected .problem p"), ["clash field y may be missing here"]);
  assert.equal((await it.texts(".cm-line:nth-child(2) .cm-lintRange-error")).join(""), "y");
  assert.equal((await it.texts(".cm-line:nth-child(1) .cm-lintRange-info")).join(""), "{x = 1}");
  await it.page.locator(".rejected .place", { hasText: /^1:/ }).click();
  assert.equal(await it.page.evaluate(() => `${getSelection()}`), "{x = 1}");
});

visit("the switches choose the form, the widening and the notation that is read", async (it) => {
  await it.enter("let keep r = if r.ok then r else r");
  const forms = {
    constraints: "keep : 'a -> 'a where 'a <= {ok: Pre bool; Any}",
    algebraic: "keep : 'a & {ok: Pre bool; Any} -> 'a",
    plain: "keep : 'a & {ok: bool, ..} -> 'a",
  };
  for (const [name, type] of Object.entries(forms)) {
    await it.page.getByRole("radio", { name }).check();
    assert.deepEqual(await it.types(), [type]);
  }
  await it.enter("let pick = function A x -> x | B -> None\nlet n = pick (A 1)");
  assert.equal((await it.types())[1], "n : int");
  await it.page.getByLabel("Widen").last().selectOption("always");
  assert.equal((await it.types())[1], "n : top");
  await it.enter("val get : {a: 'x, ..} -> 'x");
  assert.deepEqual(await it.types(), ["get : {a: 'a, ..} -> 'a"]);
  await it.page.getByLabel("Annotations").last().selectOption("standard");
  await it.enter("val get : {a: Pre 'x; Any} -> 'x");
  assert.deepEqual(await it.types(), ["get : {a: 'a, ..} -> 'a"]);
});

visit("the passes, the graph and the verdicts are of the definition under the cursor", async (it) => {
  await it.enter('let id x = x\nlet mixed = if true then {f = 1} else {f = "s"}');
  assert.deepEqual(await it.inspected("#subject"), ["mixed"]);
  assert.deepEqual(await it.inspected("tbody th"), ["close", "collect", "canonize", "minimize", "result"]);
  assert.equal((await it.inspected("tbody code")).at(-1), "{f: top}");
  await it.tab("Systems");
  const [systems, verdicts] = [await it.inspected("tbody th"), await it.inspected(".verdict")];
  assert.deepEqual(Object.fromEntries(systems.map((system, index) => [system, verdicts[index]])), {
    src: "accepted",
    flags: "rejected",
    "flags-in-src": "rejected",
    remy: "rejected",
    "hense-smolka": "rejected",
    sizes: "unsupported",
    "flags-eq": "accepted",
  });
  await it.editor.press("ControlOrMeta+Home");
  await it.page.locator("#subject", { hasText: /^id$/ }).waitFor();
  await it.tab("Graph");
  await it.page.locator("#pass").selectOption("collect");
  assert.ok((await it.inspected("svg .subtype")).length > 0);
  await it.page.locator("#pass").selectOption("result");
  assert.deepEqual((await it.inspected("svg .node")).sort(), ["'a ±", "->"]);
  assert.equal((await it.inspected("svg .edge")).length, 2);
});

visit("constraints are simplified over the signature", async (it) => {
  await it.tab("Constraints");
  await it.enter("'a where nat <= 'a and int <= 'a");
  assert.deepEqual(await it.texts(".rejected strong"), ["unbound"]);
  await it.tab("Signature");
  await it.enter('extends = "standard"\n[[symbol]]\nname = "nat"\nbelow = ["itn"]');
  assert.match((await it.texts("#obstacle")).join(), /itn/);
  assert.equal((await it.texts("#signature-panel .cm-lintRange-error")).join(""), '"nat"');
  await it.enter('extends = "standard"\n[[symbol]]\nname = "nat"\nbelow = ["int"]');
  assert.match((await it.texts("#declarations")).join(), /^nat/m);
  await it.tab("Constraints");
  assert.deepEqual(await it.types(), ["- : int"]);
});

visit(
  "each example has the errors that its comments announce",
  async (it) => {
    const titles = await it.texts("#examples optgroup option");
    assert.ok(titles.length > 10);
    for (const label of titles) {
      await it.page.getByLabel("Examples").selectOption({ label });
      const faulty = await it.texts("#texts > :not([hidden]) .cm-line:has-text('// error:')");
      const names = faulty.map((line) => line.split(" ")[1]);
      assert.deepEqual(await it.texts("#obstacle *, .rejected .name"), names, label);
      assert.deepEqual(await it.inspected(".problem"), [], label);
    }
  },
  { viewport: { width: 1280, height: 1000 } },
);

visit(
  "a link carries the texts and the switches, and markup stays text",
  async (it) => {
    const markup = "<img src=x onerror=document.title=1><b>é😀";
    const program = `let r = {"${markup}" = 1}\nlet bad = r."<i>"\nlet s = r`;
    await it.enter(program);
    await it.page.getByRole("radio", { name: "algebraic" }).check();
    await it.page.getByRole("button", { name: "Copy link" }).click();
    await it.page.getByText("The link is copied.").waitFor();
    await it.open(new URL(await it.page.evaluate(() => navigator.clipboard.readText())).hash);
    assert.deepEqual(await it.texts("#program-panel .cm-line"), program.split("\n"));
    assert.equal((await it.types())[0], `r : {"${markup}": Pre int}`);
    for (const view of ["Passes", "Graph", "Systems"]) {
      await it.tab(view);
      assert.match((await it.inspected("[role=tabpanel]:not([hidden])")).join(), /<img src=x/);
      assert.deepEqual(await it.texts("main :is(img[src], b, i)"), []);
    }
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

visit("a link is followed in an open page, and a damaged one says so", async (it) => {
  const fragment = await toFragment({ ...SESSION, program: "let linked = 1\r\nlet bad = not 2 // \ud800" });
  await it.page.evaluate((hash) => location.assign(hash), fragment);
  await it.page.locator("#types .name", { hasText: "linked" }).waitFor();
  assert.deepEqual(await it.texts("#summary"), ["2 definitions, 1 error"]);
  for (const damaged of [fragment.slice(0, -8), await toFragment({ ...SESSION, tab: "x" as "program" }), "#%"]) {
    await it.open(damaged);
    assert.match((await it.texts("#notice")).join(), /damaged/);
    assert.ok((await it.types()).length > 2);
  }
});

visit("a keystroke replaces a runaway check", async (it) => {
  // The canonical form of this scheme has 2^40 states. Each copy spends its whole budget, and all take minutes.
  const chain = lines(40, (n) => `and 's${n + 1} * 's${n + 1} <= 's${n}`);
  const runaway = `val x : 'a where 'a * 'a <= 'a and 's0 * bot <= 'a ${chain} and int <= 's40`;
  const worker = it.page.workers().map((each) => new Promise((closed) => each.once("close", closed)));
  await it.paste(lines(500, () => runaway));
  await it.page.waitForFunction(() => getComputedStyle(document.querySelector("#working") as Element).opacity === "1");
  await it.enter("let alive = 1");
  assert.deepEqual(await it.types(), ["alive : int"]);
  await Promise.race(worker);
});

visit("deep input gets a limit error, and the page goes on", async (it) => {
  const deep = [
    `let x = ${"(".repeat(100_000)}1${")".repeat(100_000)}`,
    `let x = ${"let y =\n".repeat(9000)}1${" in y\n".repeat(9000)}`,
    `val x : ${"int ->\n".repeat(100_000)}int`,
  ];
  for (const text of deep) {
    await it.enter(text);
    assert.deepEqual(await it.texts("#obstacle strong, #obstacle:empty + #types strong"), ["limit"], text.slice(0, 20));
    await it.enter("let alive = 1");
    assert.deepEqual(await it.types(), ["alive : int"]);
  }
});

visit("a long program is listed a page at a time", async (it) => {
  await it.enter(lines(5000, (n) => `let f${n} x = x + ${n}`));
  assert.deepEqual(await it.texts("#summary"), ["5,000 definitions, 0 errors"]);
  assert.equal((await it.types()).at(-1), "f4999 : int -> int");
  await it.page.getByRole("button", { name: "Earlier definitions" }).click();
  assert.equal((await it.types()).at(-1), "f4799 : int -> int");
});

visit("the keyboard reaches everything, and the editor does not keep it", async (it) => {
  const reached = [];
  for (let step = 0; step < 7; step++) {
    await it.page.keyboard.press("Tab");
    reached.push(await it.page.evaluate(() => document.activeElement?.matches(".cm-content") && "editor"));
  }
  assert.equal(reached.at(-1), "editor");
  await it.page.keyboard.press("F8");
  await it.page.locator(".cm-tooltip .cm-diagnostic").waitFor();
  await it.page.keyboard.press("Shift+Tab");
  await it.page.keyboard.press("ArrowRight");
  assert.equal((await it.types())[0], "chain : 'a -> 'a");
  await it.page.keyboard.press("Tab");
  await it.page.keyboard.press("Tab");
  await it.page.keyboard.press("Tab");
  await it.page.keyboard.press("Enter");
  await it.page.locator("#subject", { hasText: "both_fields" }).waitFor();
});

visit(
  "a narrow, dark window shows everything without scrolling sideways",
  async (it) => {
    for (const view of ["Passes", "Graph", "Systems"]) {
      await it.tab(view);
      assert.notDeepEqual(await it.inspected(":is(table, svg)"), []);
      assert.equal(await it.page.evaluate(() => document.documentElement.scrollWidth), 340);
    }
    const background = await it.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.ok(background.match(/\d+/g)?.every((channel) => Number(channel) < 64));
  },
  { viewport: { width: 340, height: 700 }, colorScheme: "dark" },
);
