package contour

import (
	"fmt"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/settings"
)

// WithTolAt makes Φ itself meet the tolerance at the given points, relative to max(1, ‖Φ‖) there.
// The solution's ErrorAt is then within it, or there is an error. Several such options add up.
func WithTolAt(points ...complex128) Option {
	points = slices.Clone(points)
	return settings.New(func(s *settings.Settings) error {
		for _, z := range points {
			if !geom.Finite(z) {
				return fmt.Errorf("WithTolAt: the point %v is not finite", z)
			}
		}
		s.At = slices.Concat(s.At, points)
		return nil
	})
}
