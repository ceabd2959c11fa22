package export

import (
	"context"
	"io"

	"example.com/rolemine/business"
	"example.com/rolemine/export/internal/report"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/review"
)

// HTMLOptions adjust the page that [HTML] writes.
type HTMLOptions struct {
	Title   string          // "Role report" if empty
	Weights metrics.Weights // of the complexity that the summary shows

	// TopDown may be nil. Its attributes give the evidence for rules, and the drift. They
	// sharpen the outliers, as do its usage and logs. With Current, the roles in force, the
	// page shows each new role's nearest current role and the change plan.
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

	// Model is what parametric.Miner.Fit gave, if the roles are from there. The page shows
	// its templates. Without it, it shows those that parametric.Find sees.
	Model *parametric.Model
}

// HTML writes one page for the people who approve roles. It says first whether anyone's
// access changes. It has a view of each role with its evidence, of each person and of each
// permission, and a search over them; the exceptions and the outliers; and, where there
// are any, templates, drift, suggestions and the change from the current roles. o may be nil.
//
// In the page a reviewer accepts, rejects or renames each role, notes its owner, and saves
// a file for [review.ReadDecisions]. A role that is in o.TopDown.Current as it is in c
// begins as accepted, unless o.Decisions says which do.
//
// The page needs no network, works by keyboard, prints, and has a plain listing for a
// browser without JavaScript. It names every role, member, permission and exception, and
// has the attributes that rules test, so treat it as you treat the access data. Its size
// grows with c and the findings, not with the grants.
//
// Most of the time goes into [example.com/rolemine/outlier.Find] and
// [example.com/rolemine/maintain.Suggest]. If ctx ends first, HTML returns its error and
// writes nothing.
func HTML(ctx context.Context, w io.Writer, c *miner.Config, o *HTMLOptions) error {
	if o == nil {
		o = &HTMLOptions{}
	}
	g, err := graphOfContext(ctx, c)
	if err == nil {
		err = report.Write(ctx, w, c, g, report.Options(*o))
	}
	return failed("HTML", err)
}
