// Serves `dist/` to this machine alone. Any server of static files does as well.

import { fileURLToPath } from "node:url";
import { context } from "esbuild";

export const DIST = fileURLToPath(new URL("../dist/", import.meta.url));

export interface Server {
  url: string;
  close(): Promise<void>;
}

/** With the port 0, any free one is taken. */
export async function serve(port: number): Promise<Server> {
  const server = await context({ logLevel: "silent" });
  const served = await server.serve({ servedir: DIST, host: "127.0.0.1", port });
  return { url: `http://127.0.0.1:${served.port}/`, close: () => server.dispose() };
}
