/** Node's own `import()`. Cached code may not use that, so the bundles' loader puts its own in this file's place. */
export function nativeImport(url: string): Promise<unknown> {
  return import(url);
}
