// The bundler turns these files into strings.

declare module "*.ml" {
  const text: string;
  export default text;
}

declare module "*.sub" {
  const text: string;
  export default text;
}

declare module "*.toml" {
  const text: string;
  export default text;
}
