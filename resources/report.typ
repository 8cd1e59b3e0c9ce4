#let report = json(bytes(sys.inputs.content))
#let (ink, muted, alert, alert-fill) = if report.grey {
  (black, luma(85), luma(85), luma(242))
} else {
  (rgb("#1f2937"), rgb("#566070"), rgb("#d99100"), rgb("#fff7e6"))
}
#let arabic = "IBM Plex Sans Arabic"
#let fonts = if report.rtl { (arabic, "DejaVu Sans") } else { ("Libertinus Serif", arabic, "DejaVu Sans") }
#let way(is-rtl) = if is-rtl { rtl } else { ltr }

#set document(title: report.title, author: report.author)
#set text(font: fonts, size: if report.rtl { 10pt } else { 11pt }, fill: ink, lang: report.language, dir: way(report.rtl))
#set par(leading: if report.rtl { 0.95em } else { 0.65em }, spacing: 1.15em)
#set page(paper: "a4", margin: (x: 2cm, top: 2.1cm, bottom: 2.3cm), footer: context {
  set text(size: 8pt, fill: muted)
  grid(columns: (1fr, auto), report.footer, str(here().page()))
})
#show heading.where(level: 1): it => block(sticky: true, above: 2em, below: 0.9em, text(size: 14pt, it.body))
#show heading.where(level: 2): it => block(sticky: true, above: 1.6em, below: 0.8em, text(size: 11.5pt, it.body))
#show regex("\b\d{4}-\d\d-\d\d\b"): date => box(text(dir: ltr, date))
#show math.equation: set text(font: ("New Computer Modern Math", arabic, "DejaVu Sans"))

#let small(body) = text(size: 8.5pt, fill: muted, body)
#let caption(piece) = text(size: 9.5pt, strong(piece.label) + " " + piece.caption)
// A number never wraps, and the room after it lines its decimal point up with its column's.
#let aligned(cell, room) = if room == none { cell } else {
  set text(kerning: false)
  context pad(right: measure(text(dir: ltr, room.replace(" ", "\u{a0}"))).width, box(width: measure(cell).width + 0.01pt, cell))
}
#let within-page(body) = layout(room => {
  let width = measure(body).width
  if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#let show-table(part, note) = {
  set text(size: part.size * 1pt, hyphenate: false, number-width: "tabular")
  set par(leading: 0.55em)
  let rule(weight) = table.hline(stroke: weight + ink)
  let header = if part.header.len() > 0 { (..part.header.zip(part.pads.first()).map(((cell, room)) => aligned(strong(cell), room)), rule(0.4pt)) } else { () }
  block(breakable: part.rows.len() > 22, sticky: note, above: 0.7em, table(
    columns: part.shares.map(share => share * 100%),
    align: (x, _) => if part.numeric.at(x) { right } else { start },
    stroke: none,
    inset: (x: 4pt, y: if report.rtl { 4.5pt } else { 3.5pt }),
    if header.len() > 0 { table.header(rule(0.9pt), ..header) } else { rule(0.9pt) },
    ..part.rows.flatten().zip(part.pads.slice(1).flatten()).map(((cell, room)) => table.cell(breakable: false, aligned(cell, room))),
    rule(0.9pt),
  ))
}

#let maths(tokens) = tokens.map(((kind, stem, index)) => {
  let body = if kind == "name" { math.italic(stem) } else { stem }
  if index == "" { body } else { math.attach(body, b: index) }
}).join()

#let show-equation(terms) = block(above: 0pt, below: 0pt, inset: (y: 1.05em), par(leading: 2em, terms.map(term => {
  let above = maths(term.above)
  let body = if term.below.len() > 0 { math.display(math.frac(above, maths(term.below))) } else { above }
  box(within-page(math.equation(if term.sign == "" { body } else { term.sign + h(0.3em) + body })))
}).join(" ")))

#block(below: 1em, text(size: 19pt, weight: "bold", report.title))
#if report.author != "" { block(below: 1.6em, text(size: 12pt, fill: muted, report.author)) }

#for piece in report.pieces {
  let kind = piece.kind
  if kind in ("section", "heading") {
    heading(level: if kind == "section" { 1 } else { 2 }, piece.text)
  } else if kind == "warnings" {
    let edge = if report.rtl { (right: 2.5pt + alert) } else { (left: 2.5pt + alert) }
    block(width: 100%, fill: alert-fill, stroke: edge, inset: 9pt, above: 1.4em, {
      set text(size: 0.92em)
      block(sticky: true, below: 0.8em, strong(piece.title))
      list(..piece.texts)
    })
  } else if kind == "items" {
    heading(level: 2, piece.title)
    text(size: 0.92em, list(..piece.texts))
  } else if kind == "table" {
    block(sticky: true, above: 1.7em, below: 0.6em, caption(piece))
    for (i, part) in piece.parts.enumerate() { show-table(part, piece.note != "" and i + 1 == piece.parts.len() and part.rows.len() <= 22) }
    if piece.note != "" { block(above: 0.7em, small(piece.note)) }
  } else if kind == "figure" {
    block(breakable: false, width: 100%, above: 1.6em, below: 1.4em, {
      align(center, image(bytes(piece.svg), format: "svg", width: 88%, alt: piece.caption))
      block(above: 0.5em, caption(piece))
    })
  } else if kind == "model" {
    set text(dir: ltr)
    block(breakable: piece.equations.len() > 12, width: 100%, {
      block(below: 0.6em, within-page(image(bytes(piece.svg), format: "svg")))
      for terms in piece.equations { show-equation(terms) }
    })
  } else {
    set text(dir: way(piece.rtl))
    block(width: 100%, above: if kind == "small" { 1.5em } else { 0.9em }, {
      if kind == "lead" { text(size: 1.08em, piece.text) }
      else if kind == "small" { small(piece.text) }
      else if kind == "reference" { par(hanging-indent: 1.5em, leading: 0.6em, text(size: 9.5pt, piece.text)) }
      else { piece.text }
    })
  }
}
