import { element } from "./dom.js";

export interface ListOptions {
  readonly label: string;
  readonly role: "listbox" | "tree";
  readonly className: string;
  /** Fills a row's element, which may have shown another row before. */
  draw(row: HTMLElement, index: number): void;
  choose(index: number, by: "pointer" | "keyboard"): void;
  /** The list was scrolled by something other than itself. */
  onUserScroll?(): void;
}

/** Browsers cap an element's height. Past this, a pixel of scrolling moves the rows by more. */
const tallest = 8_000_000;
const spareRows = 4;
let listsMade = 0;

/** A list of any length that has elements only for the rows in view. It is one tab stop. */
export class VirtualList {
  readonly element: HTMLElement;
  count = 0;
  /** The chosen row, or -1. */
  active = -1;
  /** Where the chosen row was, if it has left the list. Keys go on from there. */
  vacated: number | undefined;
  readonly #options: ListOptions;
  readonly #rows = element("div", { class: "rows", role: "presentation" });
  readonly #id = `list-${listsMade++}`;
  #first = 0;
  /** The scroll position that the rows were drawn for. A hidden element forgets its own. */
  #drawnAt = 0;
  /** A row to bring into view at the next drawing. It waits while the list is hidden. */
  #wanted: number | undefined;
  #rowHeight = 1;
  #height = 0;

  constructor(options: ListOptions, signal?: AbortSignal) {
    const { label, role, className } = options;
    this.#options = options;
    const attributes = { class: `list ${className}`, role, "aria-label": label, tabindex: "0" };
    this.element = element("div", attributes, this.#rows);
    this.element.addEventListener("scroll", () => {
      if (this.#height === 0 || this.element.scrollTop === this.#drawnAt) return;
      this.draw(true);
      options.onUserScroll?.();
    });
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    this.#rows.addEventListener("click", ({ target }) => {
      const place = [...this.#rows.children].indexOf(target as Element);
      if (place >= 0) options.choose(this.#first + place, "pointer");
    });
    const observer = new ResizeObserver(() => this.#measure());
    observer.observe(this.element);
    signal?.addEventListener("abort", () => observer.disconnect());
  }

  get isAtEnd(): boolean {
    return this.#wanted === undefined
      ? this.#offset + this.#height >= (this.count - 1) * this.#rowHeight
      : this.#wanted >= this.count - 1;
  }

  /** The first row in view, and the one after the last. */
  get inView(): [first: number, end: number] {
    const rows = (pixels: number) => pixels / this.#rowHeight;
    return [Math.floor(rows(this.#offset)), Math.ceil(rows(this.#offset + this.#height))];
  }

  reveal(index: number): void {
    this.#wanted = index < 0 ? undefined : index;
  }

  centre(index: number): void {
    const [first, end] = this.inView;
    if (index >= 0) this.shift(index - Math.floor((first + end) / 2));
    this.reveal(index);
  }

  /** Keeps the same rows in view when others come or go above them. Set `count` first. */
  shift(rows: number): void {
    if (this.#wanted !== undefined) this.#wanted = Math.max(this.#wanted + rows, 0);
    if (this.#height > 0) this.#drawnAt = this.element.scrollTop;
    this.#rows.style.height = `${Math.min(this.count * this.#rowHeight, tallest)}px`;
    const wanted = Math.max(this.#drawnAt + (rows * this.#rowHeight) / this.#scale, 0);
    this.element.scrollTop = this.#drawnAt = wanted;
  }

  /** After a mere scroll, the rows that were in view already are left as they are. */
  draw(isScrollOnly = false): void {
    if (this.#height === 0) return;
    const { count, element: list } = this;
    const rowHeight = this.#rowHeight;
    this.#rows.style.height = `${Math.min(count * rowHeight, tallest)}px`;
    this.#drawnAt = list.scrollTop;
    if (this.#wanted !== undefined) this.#scrollTo(this.#wanted);
    this.#wanted = undefined;

    const offset = this.#offset;
    const drift = this.#drawnAt - offset;
    const first = Math.max(Math.floor(offset / rowHeight) - spareRows, 0);
    const end = Math.min(Math.ceil((offset + this.#height) / rowHeight) + spareRows, count);
    const rows = this.#arrange(first, Math.max(end - first, 0));
    for (let index = first; index < end; index++) {
      const row = rows[index - first] as HTMLElement;
      row.style.top = `${index * rowHeight + drift}px`;
      if (isScrollOnly && row.id === `${this.#id}-${index}`) continue;
      row.id = `${this.#id}-${index}`;
      row.className = "row";
      row.setAttribute("aria-selected", String(index === this.active));
      row.setAttribute("aria-posinset", String(index + 1));
      row.setAttribute("aria-setsize", String(count));
      this.#options.draw(row, index);
    }
    if (this.active < first || this.active >= end) list.removeAttribute("aria-activedescendant");
    else list.setAttribute("aria-activedescendant", `${this.#id}-${this.active}`);
  }

  /** Elements are reused, since a click is lost if its target goes between press and release. */
  #arrange(first: number, length: number): HTMLCollection {
    const parent = this.#rows;
    const moved = first - this.#first;
    this.#first = first;
    if (Math.abs(moved) < parent.children.length) {
      for (let left = moved; left > 0; left--) parent.append(parent.firstChild!);
      for (let left = moved; left < 0; left++) parent.prepend(parent.lastChild!);
    }
    const role = this.#options.role === "tree" ? "treeitem" : "option";
    while (parent.children.length > length) parent.lastChild!.remove();
    while (parent.children.length < length) parent.append(element("div", { role }));
    return parent.children;
  }

  get #scale(): number {
    return Math.max((this.count * this.#rowHeight - this.#height) / (tallest - this.#height), 1);
  }

  get #offset(): number {
    return this.#drawnAt * this.#scale;
  }

  #scrollTo(index: number): void {
    const top = index * this.#rowHeight;
    const least = top + this.#rowHeight - this.#height;
    const offset = this.#offset;
    if (offset >= least && offset <= top) return;
    // A step keeps the list still where it can; a jump lands in the middle, among its neighbours.
    const nearest = offset < least ? least : top;
    const isJump = Math.abs(nearest - offset) > this.#height;
    this.element.scrollTop = (isJump ? (least + top) / 2 : nearest) / this.#scale;
    this.#drawnAt = this.element.scrollTop;
  }

  #measure(): void {
    // What was in view stays in view: the chosen row if it was, else the list's end if that was.
    if (this.#height > 0) {
      const top = this.active * this.#rowHeight - this.#offset;
      if (this.active >= 0 && top > -this.#rowHeight && top < this.#height)
        this.#wanted ??= this.active;
      else if (this.#drawnAt > 0 && this.isAtEnd) this.#wanted ??= this.count - 1;
    }
    const wasHidden = this.#height === 0;
    this.#height = this.element.clientHeight;
    if (this.#height === 0) return;
    if (wasHidden) this.element.scrollTop = this.#drawnAt;
    this.#rowHeight = parseFloat(getComputedStyle(this.element).getPropertyValue("--row-height"));
    this.draw();
  }

  /** Chooses a row so many below the chosen one, as a key does. */
  move(rows: number): void {
    if (this.count === 0) return;
    // With no row chosen, a key enters the rows in view from the edge that it points away from.
    const top = Math.ceil(this.#offset / this.#rowHeight);
    const below = this.vacated ?? (rows > 0 ? top : Math.min(top + this.#page + 1, this.count));
    const from = this.active >= 0 ? this.active : rows > 0 ? below - 1 : below;
    const index = Math.min(Math.max(from + rows, 0), this.count - 1);
    this.active = index;
    this.reveal(index);
    this.#options.choose(index, "keyboard");
  }

  get #page(): number {
    return Math.max(Math.floor(this.#height / this.#rowHeight) - 1, 1);
  }

  #onKey(event: KeyboardEvent): void {
    if (event.altKey || event.metaKey || this.count === 0) return;
    const moves: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: this.#page,
      PageUp: -this.#page,
      Home: -Infinity,
      End: Infinity,
    };
    const rows = moves[event.key];
    if (rows === undefined) return;
    event.preventDefault();
    this.move(rows);
  }
}
