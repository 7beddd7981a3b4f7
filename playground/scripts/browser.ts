// Starts the Chromium of this machine without a window: the one that `CHROMIUM` names, or one on the path.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

export function launch(): Promise<Browser> {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? onPath;
  if (!executablePath) throw new Error("Chromium is not on the path. Install it, or set CHROMIUM to its program.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
