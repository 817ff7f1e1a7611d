// The article's figures, tables and corrections, each made from the results.

#import "style.typ": *

#let run = json(bytes(sys.inputs.results))
#let claim(id) = run.claims.find(row => row.id == id)
#let claims-that-are(word) = run.claims.filter(row => row.verdict == word)
#let failed = claims-that-are("not reproduced")
#let faults = run.agreed.values().map(row => row.faults).flatten()

// The paper's figures keep their numbers. Ours are X1, X2, ..., first those that the text places.
#let placed = ("extra_phases", "extra_3d", "extra_aimed", "extra_mean_distance")
#let unplaced = run.figures.keys().filter(name => not name.starts-with("fig") and name not in placed)
#let extras = placed + unplaced
#let in-order = run.figures.keys().filter(name => name not in extras) + extras
#let tag(name) = if name in extras { "X" + str(extras.position(each => each == name) + 1) } else {
  str(int(name.slice(3)))
}
#let fig(name) = link(label(name), [Fig.~#tag(name)])

// What this run's config changes of a figure, by its keys.
#let changes(name) = {
  let groups = run.parameters.at(name).pairs().map(((group, entries)) => {
    let changed = entries.filter(entry => entry.last() == "changed")
    let listed = changed.map(((key, value, _)) => key + "\u{a0}=\u{a0}" + value)
    if listed.len() > 0 [#if group != "" { emph(group + ": ") }#listed.join(", ")]
  })
  groups.filter(group => group != none).join([; ])
}

#let caption(name) = {
  let (title, caption) = run.figures.at(name)
  let own = "Fig. " + tag(name)
  let changed = changes(name)
  let row = run.agreed.at(name, default: none)
  set text(9pt)
  strong(prose(if title.starts-with(own + ":") { title } else { own + ": " + title } + "."))
  [ #prose(caption)]
  if changed != none [ #strong[This run changes the figure that is described here]: #changed.]
  if row != none and row.verdict == "theory alone" [ Nothing was simulated in this run.]
  if row != none and row.disagreeing > 0 {
    strong(text(alarm)[ #counted(row.disagreeing, "point disagrees", "points disagree") with theory.])
  }
}

#let natural(name) = measure(image(name + ".pdf"))
#let picture(name, scale) = align(center)[
  #image(name + ".pdf", width: natural(name).width * scale, alt: run.figures.at(name).title)#label(name)
]

// Figures side by side, each over its caption. They float, so that text fills the rest of a page.
#let plate(..names) = context {
  let (names, gutter) = (names.pos(), 16pt)
  let widths = names.map(name => natural(name).width)
  let room = text-width - gutter * (names.len() - 1)
  let tallest = calc.max(..names.map(name => natural(name).height))
  // One scale for all figures that it fits keeps their lettering alike.
  let scale = calc.min(0.72, room / widths.sum(), 17cm / tallest)
  let whole = block(width: text-width, grid(
    columns: widths.map(width => width / 1pt * 1fr),
    column-gutter: gutter,
    row-gutter: 0.6em,
    align: (_, y) => left + if y == 0 { bottom } else { top },
    ..names.map(name => picture(name, scale)),
    ..names.map(caption),
  ))
  // A float cannot run over pages, and a user's caption may be of any length.
  if measure(whole).height > 20cm { whole } else { place(auto, float: true, clearance: 1.6em, whole) }
}
#let plates(..names) = names.pos().map(plate).join()

#let erratum(entry) = block(breakable: false, above: 1.3em, {
  let side(word, formula) = (
    text(9pt, faint, word),
    layout(room => {
      let set-out = box(eval("$ " + formula + " $"))
      let fit = calc.min(1, room.width / measure(set-out).width)
      text(fit * 0.98em, set-out)
    }),
  )
  par[#strong(prose(entry.title)) (a #entry.kind). #prose(entry.mend)]
  block(width: 100%, inset: 8pt, fill: luma(246), spacing: 0.7em, grid(
    columns: (auto, 1fr),
    column-gutter: 1em,
    row-gutter: 1.1em,
    align: horizon,
    ..side("printed", entry.printed),
    ..side("corrected", entry.corrected),
  ))
  par[#prose(entry.example) #prose(entry.remark)]
})

#let stated(row) = [#prose(row.claim) #text(faint)[(#prose(row.printed))]]

#let conditions-table(name) = ruled(
  name,
  [Statements that hold only under a condition.],
  (2fr, 3fr),
  left,
  ([Statement], [Condition]),
  claims-that-are("conditional").map(row => (stated(row), prose(row.note))),
  lines: true,
  long: true,
)

#let agreement-table(name) = ruled(
  name,
  [Simulation against theory. Points include the bins of histograms. The error caught is the smallest
    relative error that would fail the test, at the figure’s sharpest point and at its median one.],
  8,
  (left,) + 6 * (right,) + (left,),
  ([Figure], [Walkers], [Points], [Disagree], [Inconclusive], [Error caught], [(median)], [Verdict]),
  run.agreed.values().map(row => (
    fig(row.name),
    ..(row.walkers, row.points, row.disagreeing, row.inconclusive).map(count),
    ..row.caught,
    verdict(row.verdict),
  )),
)

#let diffusion-table(name) = ruled(
  name,
  [The diffusion coefficients of #fig("fig07"), in units of $v chevron.l ell chevron.r slash 4$. The
    simulated one is a slope of $chevron.l r^2 chevron.r$, with an upper bound on its standard error.],
  4,
  (left, right, right, right),
  ([Walk], [Printed], [Exact], [Simulated]),
  run.diffusion.map(row => (
    row.walk,
    number(row.printed),
    number(row.exact, digits: 5),
    if row.simulated == none [–] else [#number(row.simulated, digits: 4) ± #number(row.stderr, digits: 2)],
  )),
)

#let claims-table(name) = ruled(
  name,
  [Every claim, in the original’s order. `tables/claims.csv` adds a note to many.],
  (auto, 1fr, 1.05fr, auto),
  left,
  ([Id], [Claim, and what is printed], [Computed], [Verdict]),
  run.claims.map(row => (
    text(6.8pt, raw(row.id)),
    stated(row),
    prose(row.computed),
    if row.verdict == "confirmed" { row.verdict } else { strong(verdict(row.verdict)) },
  )),
  size: 8pt,
  lines: true,
  long: true,
)

#let assumed-table(name) = ruled(
  name,
  [What we chose for each figure, because the original’s text does not say. @walks gives the walks
    themselves. A parameter that this run changes is named in its figure’s caption instead.],
  (auto, 1fr, 1.55fr),
  left,
  ([Figure], [Chosen of its walks], [Other choices]),
  in-order.filter(name => run.assumed.at(name).join() != "").map(name => (
    fig(name),
    ..run.assumed.at(name).map(words => if words == "" [–] else { prose(words) }),
  )),
  size: 8pt,
  lines: true,
  long: true,
)

#let harmonic(real, imaginary) = {
  number(real)
  if imaginary not in (0, none) [ #if imaginary < 0 [−] else [+] #number(calc.abs(imaginary))i]
}
#let walks-table(name) = ruled(
  name,
  [The walks of the figures, each listed where it first appears. A range of angles is filled evenly, and
    $D$ is per step. A walk with states has no single $p$ or law.],
  (auto, 1fr) + 10 * (auto,),
  4 * (left,) + 8 * (right,),
  ([Figure], [Walk], [Steps], [Turns], $d$, $p$, $chevron.l ell chevron.r$, $lambda$, $A_1$, $A_2$, $D$, $n_"c"$),
  run.walks.map(row => (
    fig(row.figure),
    row.walk.replace("_", " "),
    row.step,
    prose(row.turn),
    ..(row.dim, row.p, row.mean_step, row.lambda).map(number),
    harmonic(row.A1, row.A1_imag),
    harmonic(row.A2, row.A2_imag),
    number(row.D, digits: 4),
    number(row.n_c),
  )).dedup(key: cells => repr(cells.slice(1))),
  size: 8pt,
  long: true,
)
