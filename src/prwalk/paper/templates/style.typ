// How the article looks, and how it writes numbers and plain text.

#let accent = rgb("#005c91")
#let alarm = rgb("#b3400a")
#let faint = luma(95)
#let text-width = 16.8cm

#let journal(title, running, body) = {
  set document(title: title, date: none)
  set page(
    paper: "a4",
    margin: (x: (21cm - text-width) / 2, top: 2.5cm, bottom: 2.2cm),
    header: context if counter(page).get().first() > 1 {
      text(8.5pt, faint, running)
      v(-0.7em)
      line(length: 100%, stroke: 0.4pt + luma(180))
    },
    footer: context align(center, text(9pt, faint, counter(page).display())),
  )
  set text(font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), size: 10.5pt)
  set par(justify: true, leading: 0.6em, spacing: 1.05em)
  set heading(numbering: "1.1")
  show heading: set text(accent)
  show heading: set block(above: 1.5em, below: 0.75em)
  show heading.where(level: 1): set text(13pt)
  show heading.where(level: 2): set text(11pt)
  show link: set text(accent)
  show raw: set text(0.95em)
  set list(indent: 0.6em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.where(kind: table): set block(above: 1.4em, below: 1.4em)
  show figure.caption: it => block(width: 100%, sticky: true, {
    set align(left)
    set text(9pt)
    strong[Table #context it.counter.display(it.numbering). ]
    it.body
  })
  body
}

// A plain string, with its symbols in italics and its indices set as such.
#let prose(words) = {
  let lowered = "₀₁₂₃₄₋ₙ".clusters().zip("01234−n".clusters()).to-dict()
  show regex("\w'\w"): it => it.text.replace("'", "’")
  show "n_c": [#emph[n]#sub(typographic: false)[c]]
  show regex("A?[₀-₄₋ₙ]+ⁿ?"): it => {
    let signs = it.text.clusters()
    if "A" in signs { emph[A] }
    sub(typographic: false, signs.map(sign => lowered.at(sign, default: "")).join())
    if "ⁿ" in signs { super(typographic: false, emph[n]) }
  }
  show regex("(Eqs?|Figs?)\. \w| ="): it => it.text.replace(" ", "\u{a0}")
  show regex("\b[fnprvxyzDLPQR]\b|α?Dn\b|Dτ|[αβγδθκλτφϕ]"): text.with(style: "italic")
  show regex("[⟨⟩ℓ]"): text.with(font: "New Computer Modern Math")
  words.replace("⟩²", "⟩\u{2060}²") // Or a line could break before the square.
}

#let count(number) = {
  let digits = str(number).clusters().rev().chunks(3)
  digits.map(group => group.rev().join()).rev().join(",")
}

#let counted(number, one, many) = [#count(number)~#if number == 1 { one } else { many }]

// A number to some significant figures. Text stays as it is, and a missing value is a dash.
#let number(value, digits: 3) = {
  if value == none { return [–] }
  if type(value) == str or value == 0 { return str(value) }
  let power = calc.floor(calc.log(calc.abs(value)))
  if power < -3 or power > 5 {
    return [#calc.round(value / calc.pow(10.0, power), digits: digits - 1) × 10#super(typographic: false, str(power))]
  }
  str(calc.round(value, digits: calc.max(0, digits - 1 - power)))
}

#let verdict(word) = if word in ("disagrees", "not reproduced") { strong(text(alarm, word)) } else { word }

// A table with three rules, which may run over pages.
#let ruled(name, caption, columns, align, heads, rows, size: 9pt, long: false, lines: false) = {
  show figure: set block(breakable: long)
  let whole = figure(kind: table, caption: caption, {
    set text(size)
    set par(justify: false, leading: 0.45em)
    set table.cell(breakable: false)
    table(
      columns: columns,
      align: align,
      inset: (x: 4pt, y: 2.8pt),
      stroke: (_, y) => if lines and y > 1 { (top: 0.25pt + luma(200)) },
      table.header(table.hline(stroke: 0.7pt), ..heads.map(strong), table.hline(stroke: 0.4pt)),
      ..rows.flatten(),
      table.hline(stroke: 0.7pt),
    )
  })
  [#whole#label(name)]
}
