package main

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// The plot is a grid with a panel for each of the last contests: a row for
// each large set and a column for each baseline.
const (
	gridSide                = 3
	panelWidth, panelHeight = 320, 220
	left, right             = 62, 300 // the axes within a panel
	top, bottom             = 52, 186

	ourColour, theirColour = "#1f63b5", "#c4500c"
)

// plot draws quality against time as SVG.
func plot(contests []contest) string {
	contests = contests[max(0, len(contests)-gridSide*gridSide):]
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="11" fill="#333">`+"\n",
		gridSide*panelWidth, (len(contests)+gridSide-1)/gridSide*panelHeight)
	svg.WriteString("<title>Quality against time. Lower and further left is better.</title>\n" + `<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	for i, c := range contests {
		fmt.Fprintf(&svg, `<g transform="translate(%d %d)">`+"\n", i%gridSide*panelWidth, i/gridSide*panelHeight)
		newPanel(c).draw(&svg)
		svg.WriteString("</g>\n")
	}
	return svg.String() + "</svg>\n"
}

// A panel has time on a logarithmic axis and quality on one that starts at 0.
type panel struct {
	contest
	firstDecade, lastDecade float64
	step, ceiling           float64 // of quality
}

func newPanel(c contest) panel {
	soonest, latest, worst := c.theirs.time, c.theirs.time, max(c.theirs.quality, 4)
	for _, a := range c.ours {
		soonest, latest, worst = min(soonest, a.time), max(latest, a.time), max(worst, a.quality)
	}
	step := math.Pow(10, math.Floor(math.Log10(worst/4)))
	for _, factor := range []float64{2, 2.5, 2} { // 1, 2, 5, 10
		if worst/step > 5 {
			step *= factor
		}
	}
	return panel{c, math.Floor(math.Log10(soonest)), math.Floor(math.Log10(latest)) + 1, step, step * math.Ceil(worst/step)}
}

func (p panel) x(time float64) float64 {
	return left + (right-left)*(math.Log10(time)-p.firstDecade)/(p.lastDecade-p.firstDecade)
}

func (p panel) y(quality float64) float64 { return bottom - (bottom-top)*quality/p.ceiling }

func (p panel) draw(svg *strings.Builder) {
	text := func(x, y float64, attributes, content string) {
		fmt.Fprintf(svg, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(content))
	}
	line := func(attributes, format string, coordinates ...any) {
		fmt.Fprintf(svg, `<path d="%s" fill="none" %s/>`+"\n", fmt.Sprintf(format, coordinates...), attributes)
	}
	dot := func(a attempt, colour string, radius int) {
		fmt.Fprintf(svg, `<circle cx="%.1f" cy="%.1f" r="%d" fill="%s"/>`+"\n", p.x(a.time), p.y(a.quality), radius, colour)
	}
	text(left, 22, `font-size="13" font-weight="bold"`, p.set+": "+p.unit)
	text(left, 39, `fill="`+theirColour+`"`, "● "+p.baseline)
	text(right, 39, `text-anchor="end" fill="`+ourColour+`"`, "• "+p.miner+", by effort")

	const grid = `stroke="#ddd"`
	for quality := 0.0; quality <= p.ceiling; quality += p.step {
		line(grid, "M%d %.1fH%d", left, p.y(quality), right)
		text(left-6, p.y(quality)+4, `text-anchor="end"`, number(quality))
	}
	for decade := p.firstDecade; decade <= p.lastDecade; decade++ {
		time := math.Pow(10, decade)
		line(grid, "M%.1f %dV%d", p.x(time), top, bottom)
		text(p.x(time), bottom+16, `text-anchor="middle"`, strings.Replace(duration(time), ".0", "", 1))
	}

	line(`stroke-dasharray="3 3" stroke="`+theirColour+`"`, "M%d %.1fH%d", left, p.y(p.theirs.quality), right)
	dot(p.theirs, theirColour, 5)
	var points []string
	for _, a := range p.ours {
		points = append(points, fmt.Sprintf("%.1f %.1f", p.x(a.time), p.y(a.quality)))
		dot(a, ourColour, 3)
	}
	line(`stroke-width="1.5" stroke="`+ourColour+`"`, "M%s", strings.Join(points, "L"))
}
