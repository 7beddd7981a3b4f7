import { serve } from "./server.ts";

try {
  const { url } = await serve(Number(process.argv[2] ?? 8000));
  console.log(`The playground is at ${url}`);
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
