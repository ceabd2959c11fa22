package export

import (
	"context"
	"io"

	"example.com/rolemine/business"
	"example.com/rolemine/export/internal/report"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// HTMLOptions adjust the page that [HTML] writes.
type HTMLOptions struct {
	Title   string          // "Role report" if empty
	Weights metrics.Weights // of the complexity that the summary shows

	// TopDown may be nil. Its attributes and usage sharpen the outliers. With
	// Current, the page shows each role's nearest current role and the change plan.
	TopDown *miner.TopDown

	// Grants is the access that people hold today. With it the page says, checked,
	// whether the roles change anyone's access.
	Grants *matrix.UPA

	// Decisions are those that the roles were mined on from. Their accepted roles begin
	// as accepted, and the file that the page saves keeps their rejections.
	Decisions *review.Decisions

	// Miner gives the evidence, with its Examine. The page proposes no rule on an
	// attribute in its Ignore. Nil is the zero Miner, which suits the roles of any.
	Miner *business.Miner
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
