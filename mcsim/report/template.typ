// Typesets data.json, which pdf.py writes. Strings from it are only ever shown as text;
// `eval` reads only maths that notation.py and maths.py have built from quoted parts.
#let data = json("data.json")

#set document(title: data.title, date: none)
#set page(
  paper: "a4",
  margin: if data.compact { (x: 1.9cm, y: 1.6cm) } else { (x: 2.2cm, top: 1.8cm, bottom: 1.9cm) },
  numbering: if not data.compact { "1" },
)
#set text(
  font: ("Libertinus Serif", "New Computer Modern Math"),
  size: 10.5pt,
  number-width: "tabular",
)
#set par(justify: true, leading: 0.56em, spacing: if data.compact { 0.8em } else { 0.95em })
#set heading(numbering: "1.1")
#show heading: set block(above: if data.compact { 1.1em } else { 1.4em }, below: 0.7em)
#show heading.where(level: 1): set text(size: if data.compact { 10.5pt } else { 12.5pt })
#show heading.where(level: 2): set text(size: 11pt)

// The text font sets accents badly on Greek letters.
#let accented = regex("\p{Greek}[\u{302}\u{303}\u{304}]")
#let show-string(string) = if string.contains(accented) {
  show accented: it => $accent(#symbol(it.text.codepoints().first()), #it.text.codepoints().last())$
  string
} else { string }

// The maths font spaces the letters of a word as if they were factors.
#let word(name) = if type(name) != str { math.italic(name) } else {
  let font = ("Libertinus Serif", "New Computer Modern Math")
  box(inset: (right: 0.08em), text(font: font, style: "italic", size: 1.06em, name))
}
#let read-maths(source) = eval(source, mode: "math", scope: (italic: word))

#let show-text(pieces) = for piece in pieces {
  if type(piece) == str { show-string(piece) } else if piece.maths != "" {
    let maths = read-maths(piece.maths)
    if piece.name.len() <= 50 { box(maths) } else { maths } // a short formula stays on one line
  } else {
    let letter = math.italic(symbol(piece.letter))
    if piece.subscript == "" { $#letter$ } else { $#letter _#piece.subscript$ }
  }
}

// A tall formula pushes its line away from the next.
#let prose(pieces) = {
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  show-text(pieces)
}

#let bookmark(item) = if item.bookmark != "" {
  show heading: none
  heading(level: 3, numbering: none, outlined: false, bookmarked: true, item.bookmark)
}

#let caption(item) = align(center, par(justify: false, text(size: 0.95em, {
  if item.number.len() > 0 { strong(show-text(item.number) + if item.title.len() > 0 [. ]) }
  show-text(item.title)
})))

#let footer(item) = if item.note.len() > 0 {
  // A short note is centred under its exhibit, and a long one is a paragraph.
  align(center, block(above: 0.6em, breakable: false, align(left, {
    set par(justify: true, leading: 0.45em)
    text(size: 8.5pt, show-text(item.note))
  })))
}

// alignment.py gives each line the space, in ems, that makes the digits end below each other.
// Boxes would do that too, at several times the memory.
#let entry(cell) = {
  let body = cell.value
  if cell.mark != "" { body += super(typographic: false, size: 0.65em, cell.mark) }
  if cell.error != "" {
    body += if cell.gap == none { h(cell.after * 1em) + linebreak() } else { h(cell.gap * 1em) }
    body += text(size: 0.85em, cell.error) + h(cell.after_error * 1em)
  } else { body += h(cell.after * 1em) }
  if cell.printed != "" {
    let printed = if cell.differs { strong(cell.printed) } else { text(luma(70), cell.printed) }
    body += linebreak() + printed + h(cell.after_printed * 1em)
  }
  if cell.differs { table.cell(fill: luma(222), body) } else { body }
}

// Above the header where it is repeated on a later page.
#let continued(item) = if item.number.len() > 0 {
  context if query(selector(<table>).before(here())).last().location().page() < here().page() {
    place(dy: -1.3em, box(width: 20em, align(left, emph(show-text(item.number) + [, continued]))))
  }
}

#let table-head(item) = for (depth, row) in item.header.enumerate() {
  (table.cell(inset: 0pt, align: top, if depth == 0 and item.breakable { continued(item) }),)
  let column = 0
  for cell in row {
    let ruled = depth < item.header.len() - 1 and cell.text.len() > 0
    let wide = item.centred.at(column, default: false)
    column += cell.span
    (table.cell(colspan: cell.span, align: if ruled or wide { center + bottom } else { auto }, {
      let long = cell.span == 1 and item.width > 6 and cell.text.map(p => if type(p) == str { p.len() } else { 1 }).sum(default: 0) > 18
      if long { box(width: 7.5em, show-text(cell.text)) } else { show-text(cell.text) }
      if ruled { place(bottom, dy: 2.5pt, line(length: 100%, stroke: 0.3pt)) }
    }),)
  }
}

// The first column is empty. Its cells span the rows that must stay on one page, and the last of
// them takes in the row of the note.
#let table-body(item) = for (position, group) in item.body.enumerate(start: 1) {
  if "heading" in group {
    let title = emph(show-text(group.heading))
    let cell = table.cell(colspan: item.width, align: left, inset: (top: 6pt), title)
    (table.header(level: 2, table.cell(inset: 0pt, none), cell),)
  } else {
    (table.cell(rowspan: group.lines.len() + int(position == item.body.len()), breakable: false, inset: 0pt, none),)
    for line in group.lines {
      let cells = line.cells.map(cell => if "text" in cell { show-text(cell.text) } else { entry(cell) })
      if line.footing {
        let label = table.cell(colspan: item.stubs, text(size: 0.85em, cells.first()))
        (label, ..cells.zip(item.tails).slice(item.stubs).map(((cell, tail)) => {
          text(size: 0.85em, cell) + h(calc.max(0, tail - 0.25) * 1em)
        }))
      } else { cells }
    }
  }
}

#let show-table(item) = block(breakable: item.breakable, width: 100%, above: 1.4em, below: 1.4em, {
  if item.number.len() + item.title.len() > 0 {
    block(sticky: true, below: 0.6em, width: 100%, { [#metadata(none) <table>]; bookmark(item); caption(item) })
  }
  set text(size: if item.stacked { 8.5pt } else { 9pt })
  set par(justify: false, leading: if item.prose.len() > 0 { 0.45em } else { 0.34em })
  let last-left = calc.max(item.stubs - 1, ..item.prose)
  let grid(note) = table(
    columns: (0pt, ..item.shares.map(share => if share > 0 { share * 1fr } else { auto })),
    align: (j, _) => top + if j <= last-left + 1 { left } else { right },
    stroke: none,
    inset: (x: if item.width > 8 and not item.stacked { 3.5pt } else { 5.5pt }, y: if item.prose.len() > 0 { 4pt } else if item.tall { 3.7pt } else { 2.8pt }),
    table.header(table.hline(stroke: 0.8pt), ..table-head(item), table.hline(stroke: 0.5pt)),
    ..table-body(item),
    table.hline(stroke: 0.8pt),
    table.cell(colspan: item.width, inset: 0pt, note),
  )
  layout(page => {
    // The note is as wide as the page, without widening the table.
    let note = block(width: page.width, inset: (top: 0.65em), footer(item))
    let height = if item.note.len() > 0 { measure(note).height } else { 0pt }
    align(center, grid({ block(height: height); place(top + center, note) }))
  })
})

#let show-figure(item) = block(breakable: false, width: 100%, above: 1.3em, below: 1.3em, grid(
  columns: (1fr,) * item.parts.len(),
  column-gutter: 1.2em,
  ..item.parts.map(part => {
    bookmark(part)
    align(center, image(part.file))
    block(above: 0.5em, width: 100%, caption(part))
    footer(part)
  }),
))

#let show-equations(item) = block(sticky: item.sticky, layout(page => {
  show math.equation: set block(breakable: true)
  let maths = math.equation(block: true, read-maths(item.source))
  let size = measure(maths)
  let factor = calc.max(0.4, calc.min(1, 0.98 * page.width / calc.max(size.width, 1pt)))
  block(width: 100%, breakable: size.height > page.height / 3, text(size: factor * 1em, maths))
}))

// A name too long for the indent runs into its text.
#let show-terms(item) = layout(page => {
  let widths = item.items.map(pair => measure(show-text(pair.first())).width + 12pt)
  let indent = calc.max(24pt, ..widths.filter(width => width < 0.3 * page.width))
  set par(hanging-indent: indent, spacing: 0.7em)
  for ((name, meaning), width) in item.items.zip(widths) {
    let label = if width > indent { show-text(name) + h(12pt) } else { box(width: indent, show-text(name)) }
    par(label + prose(meaning))
  }
})

#let show-verdicts(item) = for (number, statement, verdict, evidence) in item.items {
  block(breakable: false, grid(
    columns: (1.5em, 1fr, 5.6em),
    column-gutter: 0.5em,
    row-gutter: 0.55em,
    show-text(number), show-text(statement),
    grid.cell(rowspan: 2, align: right, par(justify: false, strong(show-text(verdict)))),
    none, par(leading: 0.45em, text(size: 9pt, fill: luma(50), show-text(evidence))),
  ))
}

#let body = {
  align(center, {
    set par(justify: false)
    text(size: 16pt, data.title)
    if data.subtitle != "" { block(above: 0.9em, width: 92%, text(size: 9.5pt, data.subtitle)) }
  })

  for item in data.blocks {
    if item.kind == "heading" {
      heading(level: item.level, ..if not item.numbered { (numbering: none) }, show-text(item.text))
    } else if item.kind == "paragraph" {
      let lead = if item.lead.len() > 0 { strong(show-text(item.lead)) + " " }
      if item.sticky { block(sticky: true, par(lead + prose(item.text))) } else { par(lead + prose(item.text)) }
    } else if item.kind == "items" {
      list(spacing: 0.7em, ..item.items.map(prose))
    } else if item.kind == "box" {
      block(width: 100%, inset: 8pt, fill: luma(244), for text in item.items { par(show-text(text)) })
    } else {
      let shows = (
        terms: show-terms, verdicts: show-verdicts, equations: show-equations,
        table: show-table, figure: show-figure,
      )
      shows.at(item.kind)(item)
    }
  }
}

#if data.compact {
  // The largest type in which it all fits the page.
  layout(page => {
    let fits(size) = measure(text(size: size, body), width: page.width).height < page.height
    let size = (10.5pt, 10pt, 9.5pt, 9pt, 8.5pt, 8pt).find(fits)
    text(size: if size == none { 9.5pt } else { size }, body)
  })
} else { body }
