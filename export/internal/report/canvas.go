package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
)

// An ink is a colour of the picture. overview.css repeats those after the named ones.
type ink uint8

const (
	namedInks     = 10
	otherInk  ink = namedInks + iota - 1
	otherInkDark
	grantedInk
	withheldInk
	plainInk
	inkCount
)

func (i ink) rgb() uint32 {
	return [inkCount]uint32{
		0x2563eb, 0x0d9488, 0xf59e0b, 0x7c3aed, 0x65a30d, 0x38bdf8, 0xe879f9, 0x92400e, 0x1e3a8a, 0x5eead4,
		0x94a3b8, 0x64748b, 0xdc2626, 0x000000, 0x475569,
	}[i]
}

func (i ink) css() string { return fmt.Sprintf("#%06x", i.rgb()) }

// blockInk returns the ink of the block with the given rank.
func blockInk(rank int) ink {
	if rank < namedInks {
		return ink(rank)
	}
	return otherInk + ink(rank%2)
}

// The most dots across and down: about the size at which the page shows them,
// so that a browser drops none.
const canvasWidth, canvasHeight = 520, 360

// shades is the number of strengths of each ink, so that all fit in a palette.
const shades = 8

// An axis gives the place in dots at which each row or column begins, and then
// the one at which the last ends.
type axis []float64

// newAxis spreads rows with so many marks each over at most the given number of
// dots. If they outnumber the dots, each gets room in proportion to its marks.
// Otherwise the many small accounts of a real organisation, and its many rare
// permissions, would leave the picture blank.
func newAxis(marks []int, dots int) axis {
	a := make(axis, len(marks)+1)
	for i, n := range marks {
		if a[i+1] = a[i] + 1; len(marks) > dots {
			a[i+1] += float64(n)
		}
	}
	scale := float64(min(len(marks), dots)) / a[len(marks)]
	for i := range a {
		a[i] *= scale
	}
	return a
}

func (a axis) dots() int { return int(math.Round(a[len(a)-1])) }

// overlap returns how much of a dot lies in row i.
func (a axis) overlap(i, dot int) float64 {
	return min(a[i+1], float64(dot+1)) - max(a[i], float64(dot))
}

// A canvas sums the area of each ink under each dot of a bounded image.
type canvas struct {
	rows, columns axis
	width, height int
	areas         [][inkCount]float32
}

func newCanvas(rowMarks, columnMarks []int) *canvas {
	c := &canvas{rows: newAxis(rowMarks, canvasHeight), columns: newAxis(columnMarks, canvasWidth)}
	c.width, c.height = c.columns.dots(), c.rows.dots()
	c.areas = make([][inkCount]float32, c.width*c.height)
	return c
}

func (c *canvas) merged() bool { return c.width < len(c.columns)-1 || c.height < len(c.rows)-1 }

func (c *canvas) mark(row, column int, i ink) {
	for y := int(c.rows[row]); y < c.height && float64(y) < c.rows[row+1]; y++ {
		for x := int(c.columns[column]); x < c.width && float64(x) < c.columns[column+1]; x++ {
			c.areas[y*c.width+x][i] += float32(c.rows.overlap(row, y) * c.columns.overlap(column, x))
		}
	}
}

// image gives each dot its commonest ink, the paler the less of it is marked. A
// single mark stays visible.
func (c *canvas) image() *image.Paletted {
	img := image.NewPaletted(image.Rect(0, 0, c.width, c.height), palette())
	for dot, areas := range c.areas {
		commonest, total := 0, 0.0
		for i, area := range areas {
			if total += float64(area); area > areas[commonest] {
				commonest = i
			}
		}
		if total > 0 {
			img.Pix[dot] = uint8(commonest*shades + min(int(math.Ceil(shades*math.Sqrt(total))), shades))
		}
	}
	return img
}

// palette holds white, and then each ink from pale to full.
func palette() color.Palette {
	const palest = 0.2
	colors := color.Palette{color.White}
	for i := range inkCount {
		for shade := 1; shade <= shades; shade++ {
			strength := palest + (1-palest)*float64(shade)/shades
			tint := func(shift int) uint8 { return 255 - uint8(math.Round(strength*float64(255-uint8(i.rgb()>>shift)))) }
			colors = append(colors, color.RGBA{tint(16), tint(8), tint(0), 255})
		}
	}
	return colors
}

func (c *canvas) dataURL() (template.URL, error) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, c.image()); err != nil {
		return "", err
	}
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes())), nil
}
