/** Bytes that wait to be read, kept in the pieces in which they came. */
export class ByteQueue {
  length = 0;
  private readonly pieces: Buffer[] = [];

  /** The queue keeps the buffer, so the caller must not change it afterwards. */
  push(piece: Buffer): void {
    if (piece.length === 0) return;
    this.pieces.push(piece);
    this.length += piece.length;
  }

  /** Moves as many bytes as fit, and gives their count. */
  moveTo(target: Buffer): number {
    const { pieces } = this;
    let count = 0;
    let used = 0;
    while (used < pieces.length && count < target.length) {
      const copied = pieces[used].copy(target, count);
      count += copied;
      if (copied === pieces[used].length) used++;
      else pieces[used] = pieces[used].subarray(copied);
    }
    pieces.splice(0, used);
    this.length -= count;
    return count;
  }

  clear(): void {
    this.pieces.length = 0;
    this.length = 0;
  }
}
