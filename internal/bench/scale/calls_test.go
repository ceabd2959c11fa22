package scale

import (
	"context"
	"io"
	"slices"

	"example.com/rolemine/attribute"
	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
	"example.com/rolemine/review"
)

// A subject is a shape, with a second Config and the plan that leads to it.
type subject struct {
	shapes.Shape
	current *miner.Config
	edited  *miner.Config
	plan    *review.Plan
}

// newSubject makes an edit that reaches far: the first role, which all others of the deep
// shape inherit, gains a permission, and the last one is renamed and denies a member one.
func newSubject(shape shapes.Shape) (*subject, error) {
	s := &subject{Shape: shape, current: shape.TopDown.Current, edited: shape.TopDown.Current.Clone()}
	first := &s.edited.Roles[0]
	last := &s.edited.Roles[len(s.edited.Roles)-1]
	denial := miner.Exception{User: last.Users[0], Permission: first.Permissions[0], Deny: true}
	s.edited.Exceptions = append(s.edited.Exceptions, denial)
	first.Permissions = append(first.Permissions, "new")
	last.Name = "renamed"
	var err error
	s.plan, err = review.Compare(s.current, s.edited)
	return s, err
}

// A call is one public function, applied to a subject.
type call struct {
	name string
	do   func(context.Context, *subject) error

	takesNoContext bool
	squaredOn      []string // shapes on which its output grows with the square of their size
}

func errorOf[T any](_ T, err error) error { return err }

func everyCall() []call {
	calls := slices.Concat(configCalls(), reviewCalls(), measureCalls(), exportCalls())
	for _, j := range everyJob() {
		calls = append(calls, call{name: j.name, do: func(ctx context.Context, s *subject) error {
			if j.miner == nil {
				return errorOf(j.analysis(ctx, s.UPA))
			}
			return errorOf(j.miner.Mine(ctx, s.UPA, s.TopDown))
		}})
	}
	return calls
}

func configCalls() []call {
	return []call{
		{name: "Config.Verify", do: func(ctx context.Context, s *subject) error {
			return s.current.VerifyContext(ctx, s.UPA)
		}},
		{name: "Config.VerifyRules", do: func(ctx context.Context, s *subject) error {
			ruled := miner.Role{Name: "all", Users: s.UPA.Users(), Rule: &miner.Rule{}}
			c := miner.Config{Roles: append(slices.Clip(s.current.Roles), ruled)}
			return c.VerifyRulesContext(ctx, s.TopDown.UserAttributes)
		}},
		{name: "Config.Grants", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.current.GrantsContext(ctx))
		}},
		{name: "Config.WithoutDenials", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.edited.WithoutDenialsContext(ctx))
		}},
		{name: "Config.Rename", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return errorOf(s.current.Rename(s.current.Roles[0].Name, "first"))
		}},
		{name: "complete.Config", do: func(ctx context.Context, s *subject) error {
			return errorOf(complete.Config(ctx, s.UPA, s.TopDown, s.current.Roles))
		}},
	}
}

func reviewCalls() []call {
	return []call{
		{name: "review.Compare", do: func(ctx context.Context, s *subject) error {
			return errorOf(review.CompareContext(ctx, s.current, s.edited))
		}},
		{name: "review.Apply", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.plan.ApplyContext(ctx, s.current))
		}},
		{name: "review.CheckLimits", do: func(ctx context.Context, s *subject) error {
			held := s.UPA.Permissions()
			return errorOf(review.CheckLimitsContext(ctx, s.edited, miner.Limits{
				MinUsersPerRole: 2, MaxPermissionsPerRole: 9, MaxDepth: 3,
				Conflicts: [][]string{held[:2]}, Exclude: held[:2], Keep: s.current.Roles,
			}))
		}},
		{name: "review.Explain", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			x, err := review.NewExplainer(s.current)
			if err == nil {
				_ = x.Explain("a joiner", s.current.Roles[0].Permissions[0]).String()
			}
			return err
		}},
		{name: "review.Summarize", squaredOn: []string{"deep"}, do: func(ctx context.Context, s *subject) error {
			return errorOf(review.Summarize(ctx, s.edited, s.current))
		}},
	}
}

func measureCalls() []call {
	// With a role for each user, each rule selects a share of all the others.
	personal := []string{"admin", "wide", "heavy-tailed"}
	return []call{
		{name: "metrics.WSC", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.WSCContext(ctx, s.current, metrics.Weights{}))
		}},
		{name: "metrics.WSCA", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.WSCAContext(ctx, s.current, s.UPA, s.TopDown.UserAttributes, metrics.Weights{}))
		}},
		{name: "metrics.RoleDistances", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.RoleDistancesContext(ctx, s.edited, s.current))
		}},
		{name: "metrics.Definitions", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.Definitions(ctx, s.current, s.UPA, s.TopDown.UserAttributes, metrics.AllMembers))
		}},
		{name: "metrics.Recovery", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.Recovery(ctx, s.edited, s.current))
		}},
		{name: "metrics.Homogeneity", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return errorOf(metrics.RoleHomogeneity(s.current, s.TopDown.Usage))
		}},
		{name: "attribute.NearestRules", squaredOn: personal, do: func(ctx context.Context, s *subject) error {
			return errorOf(attribute.NearestRules(ctx, s.current, s.UPA, s.TopDown.UserAttributes))
		}},
	}
}

func exportCalls() []call {
	plain := func(name string, write func(io.Writer, *miner.Config) error) call {
		return call{name: name, takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return write(io.Discard, s.edited)
		}}
	}
	return []call{
		plain("export.JSON", export.JSON),
		plain("export.CSV", export.CSV),
		plain("export.DOT", export.DOT),
		{name: "export.Casbin", do: func(ctx context.Context, s *subject) error {
			return export.CasbinContext(ctx, io.Discard, io.Discard, s.edited)
		}},
		{name: "export.HTML", do: func(ctx context.Context, s *subject) error {
			return export.HTML(ctx, io.Discard, s.edited, &export.HTMLOptions{TopDown: s.TopDown})
		}},
	}
}
