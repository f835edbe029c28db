//go:build ignore

package main

func greeting() string { return "left out" }
