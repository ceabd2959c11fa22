package main

import (
	"bytes"
	"image/color"
	"os"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A curve is one method's points, in the order in which they are joined.
type curve struct {
	name   string
	points plotter.XYs
}

// A panel is one pair of axes, which both start at 0.
type panel struct {
	title, x, y string
	curves      []curve
}

// The curves differ in colour and in mark. The colours are Okabe and Ito's, which most
// colour-blind readers can tell apart.
var (
	colours = [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {130, 130, 130, 255},
	}
	marks = [len(colours)]draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
	}
)

const (
	panelWidth  = 4.2 * vg.Inch
	panelHeight = 3.4 * vg.Inch
	legendWidth = 1.9 * vg.Inch
	margin      = 0.15 * vg.Inch
)

// ticks are the default ones, without zeros after the point.
func ticks(least, most float64) []plot.Tick {
	all := plot.DefaultTicks{}.Ticks(least, most)
	for i, tick := range all {
		if !tick.IsMinor() {
			all[i].Label = strconv.FormatFloat(tick.Value, 'g', 4, 64)
		}
	}
	return all
}

// plot returns the panel with its legend, which it does not show.
func (p panel) plot() (*plot.Plot, plot.Legend, error) {
	result, legend := plot.New(), plot.NewLegend()
	result.Title.Text = p.title
	result.X.Label.Text = p.x
	result.Y.Label.Text = p.y
	result.X.Min, result.Y.Min = 0, 0
	result.X.Tick.Marker, result.Y.Tick.Marker = plot.TickerFunc(ticks), plot.TickerFunc(ticks)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	result.Add(grid)
	for i, c := range p.curves {
		line, points, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return nil, legend, err
		}
		line.Color = colours[i%len(colours)]
		points.Color, points.Shape, points.Radius = line.Color, marks[i%len(marks)], vg.Points(3)
		result.Add(line, points)
		legend.Add(c.name, line, points)
	}
	const headroom = 1.05 // keeps the marks clear of the title
	result.X.Max *= headroom
	result.Y.Max *= headroom
	return result, legend, nil
}

// drawPanels writes a PNG file of panels side by side. They have the same methods, and share a legend.
func drawPanels(file string, panels ...panel) error {
	image := vgimg.New(vg.Length(len(panels))*panelWidth+legendWidth, panelHeight)
	rest := draw.New(image)
	var legend plot.Legend
	for _, p := range panels {
		drawn, entries, err := p.plot()
		if err != nil {
			return err
		}
		drawn.Draw(draw.Crop(rest, margin, panelWidth-margin-rest.Size().X, margin, -margin))
		rest = draw.Crop(rest, panelWidth, 0, 0, 0)
		legend = entries
	}
	legend.Top, legend.Left, legend.Padding = true, true, vg.Points(4)
	legend.Draw(draw.Crop(rest, 0, 0, 0, -3*margin))
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(file, png.Bytes(), 0o644)
}
