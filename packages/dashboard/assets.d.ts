// The type of dist/assets.js, which build.ts writes. Stated here so that checking types needs no build.

export interface Asset {
  readonly path: string;
  readonly type: string;
  readonly etag: string;
  readonly body: string;
}

export declare const assets: readonly Asset[];
