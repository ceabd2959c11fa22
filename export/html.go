package export

import (
	"context"
	"io"

	"example.com/rolemine/export/internal/report"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// HTMLOptions adjust the page that [HTML] writes.
type HTMLOptions struct {
	Title   string          // "Role report" if empty
	Weights metrics.Weights // of the complexity that the summary shows

	// TopDown may be nil. Its attributes and usage sharpen the outliers. With
	// Current, the page shows each role's nearest current role and the change plan.
	TopDown *miner.TopDown
}

// HTML writes one page for the people who approve roles: a summary, a picture of
// the grants before and after sorting by role, the hierarchy, the searchable
// roles and exceptions, the outliers with their reasons, and the change from the
// current roles. o may be nil.
//
// The page needs no network, works by keyboard, prints, and can be read without
// JavaScript. It names every role, member, permission and exception, so treat it
// as you treat the access data. Its size grows with c, not with the grants.
//
// Most of the time goes into [example.com/rolemine/outlier.Find]. If ctx ends
// first, HTML returns its error and writes nothing.
func HTML(ctx context.Context, w io.Writer, c *miner.Config, o *HTMLOptions) error {
	if o == nil {
		o = &HTMLOptions{}
	}
	g, err := graphOf(c)
	if err == nil {
		err = report.Write(ctx, w, c, g, report.Options(*o))
	}
	return failed("HTML", err)
}
