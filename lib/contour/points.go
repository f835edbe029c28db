package contour

import "rhp/lib/internal/settings"

// WithPoints puts n points, from 2 to 5000, on each piece of the contour: each segment,
// ray, or arc of up to a quarter turn. There is then no refinement and no tolerance.
func WithPoints(n int) Option {
	return settings.New(func(s *settings.Settings) error {
		s.Points = n
		return within("WithPoints", n, 2, settings.MaxPiecePoints)
	})
}

// WithMaxPoints sets the number of points, up to 200000, at which refinement gives up. The default is 40000.
func WithMaxPoints(n int) Option {
	return settings.New(func(s *settings.Settings) error {
		s.MaxPoints = n
		return within("WithMaxPoints", n, 2, settings.MaxPoints)
	})
}
