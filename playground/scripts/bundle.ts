// Bundles the page into `dist/`, beside the engine.

import { fileURLToPath } from "node:url";
import { build } from "esbuild";

await build({
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  entryPoints: ["src/index.html", "src/style.css", "src/main.ts", "src/worker.ts"],
  loader: { ".html": "copy", ".ml": "text", ".sub": "text", ".toml": "text" },
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2023",
  logLevel: "warning",
});
