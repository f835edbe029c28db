package bindings

// This file sorts after the generated ones, so that go generate has read them before any is removed.

//go:generate go run ./internal/gen
