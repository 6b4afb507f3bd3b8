/**
 * A response whose body is in memory. Node wraps each body in a stream, which for a small page costs more than
 * finding it, so here the stream is made only for a reader that asks for one.
 */
export class BytesResponse extends Response {
  private streamed: Response | undefined;

  constructor(
    readonly content: Uint8Array,
    init: ResponseInit,
  ) {
    super(null, init);
  }

  static {
    for (const name of ['body', 'bodyUsed', 'arrayBuffer', 'blob', 'bytes', 'clone', 'json', 'text']) {
      Object.defineProperty(BytesResponse.prototype, name, {
        get(this: BytesResponse) {
          this.streamed ??= new Response(this.content, this);
          const member: unknown = Reflect.get(this.streamed, name);
          return typeof member === 'function' ? member.bind(this.streamed) : member;
        },
      });
    }
  }
}
