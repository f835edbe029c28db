package forge

const entrySize = 10
