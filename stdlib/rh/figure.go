package rh

import "rhp/lib/figure"

// A Series is one curve of a line plot.
type Series = figure.Series

// PlotContour draws the contour of a problem, coloured by ‖G − I‖, to a .png, .svg or .pdf
// file. For the contour that a solution was computed on, pass its Problem.
// Package figure has titles, windows, panels and more kinds of picture.
func PlotContour(file string, p *Problem) error { return figure.Contour(p).Save(file) }

// PlotPhase draws a phase portrait of entry (i, j) of a solution, counted from 0, to a
// .png, .svg or .pdf file.
func PlotPhase(file string, sol *Solution, i, j int) error { return figure.Phase(sol, i, j).Save(file) }

// PlotLines draws a line plot with the given labels on its axes to a .png, .svg or .pdf file.
func PlotLines(file, xLabel, yLabel string, series ...Series) error {
	return figure.Lines(series...).Labels(xLabel, yLabel).Save(file)
}
