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

// An ink is a colour of the picture. page.css repeats those after the named ones.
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

// A canvas counts the marks of each ink under each dot of a bounded image.
type canvas struct {
	rows, columns, width, height int
	marks                        [][inkCount]int32
}

func newCanvas(rows, columns int) *canvas {
	width, height := min(columns, canvasWidth), min(rows, canvasHeight)
	return &canvas{rows, columns, width, height, make([][inkCount]int32, width*height)}
}

func (c *canvas) merged() bool { return c.width < c.columns || c.height < c.rows }

func (c *canvas) mark(row, column int, i ink) {
	c.marks[row*c.height/c.rows*c.width+column*c.width/c.columns][i]++
}

// span returns how many of n cells fall on the given one of so many dots.
func span(dot, dots, n int) int {
	return ((dot+1)*n+dots-1)/dots - (dot*n+dots-1)/dots
}

// image gives each dot its commonest ink, the paler the fewer of its cells are
// marked. Real matrices are sparse, so a single mark stays visible.
func (c *canvas) image() *image.Paletted {
	img := image.NewPaletted(image.Rect(0, 0, c.width, c.height), palette())
	for dot, marks := range c.marks {
		commonest, total := 0, 0
		for i, n := range marks {
			if total += int(n); n > marks[commonest] {
				commonest = i
			}
		}
		if total > 0 {
			cells := span(dot%c.width, c.width, c.columns) * span(dot/c.width, c.height, c.rows)
			shade := int(math.Ceil(shades * math.Sqrt(float64(total)/float64(cells))))
			img.Pix[dot] = uint8(commonest*shades + min(shade, shades))
		}
	}
	return img
}

// palette holds white, and then each ink from pale to full.
func palette() color.Palette {
	const palest = 0.3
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
