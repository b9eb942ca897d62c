// Whole streets, by name or by number. Their totals hold all their links, drawn or not.

// Without case, accents or spaces, so that "a99" finds "A 99".
const searchKey = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

class Streets extends Layer {
  labelOf(street) {
    return textAt(this.data.labels, street);
  }

  // The streets whose label holds a text: the very one first, and then the largest.
  matching(text, name) {
    const { labels, size, isNumber } = this.data;
    this.keys ??= Array.from(labels.index, (_, street) => searchKey(this.labelOf(street)));
    const wanted = searchKey(text);
    const found = [...this.keys.keys()].filter((street) => this.keys[street].includes(wanted));
    // A road whose name is its number is there twice.
    const sameAs = (street) => `${this.keys[street]} ${size[street]}`;
    const named = new Set(found.filter((street) => !isNumber[street]).map(sameAs));
    return found
      .filter((street) => !isNumber[street] || !named.has(sameAs(street)))
      .map((street) => [street, this.keys[street] === wanted, Math.abs(this.valueAt(name, street))])
      .sort((a, b) => b[1] - a[1] || b[2] - a[2])
      .map(([street]) => street);
  }

  // A street's place by its total. A number that runs along named streets ranks among numbers.
  rankOf(street, name) {
    const { isStreet, isNumber } = this.data;
    const peers = isStreet[street] ? isStreet : isNumber;
    const size = Math.abs(this.valueAt(name, street)) * (1 + 1e-6); // equal ones share a place
    let [rank, among] = [1, 0];
    peers.forEach((isPeer, other) => {
      among += isPeer;
      rank += isPeer && Math.abs(this.valueAt(name, other)) > size;
    });
    return { rank, among, kind: isStreet[street] ? "streets" : "numbered roads" };
  }
}
