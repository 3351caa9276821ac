// The files of a drop. Those of a folder are named by their paths, and one that is no table is empty.

async function droppedFiles(transfer, { hidden, noTable, mostInFolder }) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean)
  const folder = entries.find((entry) => entry.isDirectory)?.name ?? ""
  if (!folder) return { files: [...transfer.files], folder }
  const files = []
  const gather = async (entry) => {
    const path = entry.fullPath.slice(1)
    if (new RegExp(hidden).test(entry.isFile ? path : `${path}/`)) return
    if (entry.isFile) {
      const wanted = !new RegExp(noTable, "i").test(path)
      files.push(new File(wanted ? [await new Promise((...ends) => entry.file(...ends))] : [], path))
      if (files.length > mostInFolder) throw `That is over ${mostInFolder} files. Bring just the folder of data.`
      return
    }
    const reader = entry.createReader()
    for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
      for (const inner of batch) await gather(inner)
    }
  }
  for (const entry of entries) await gather(entry)
  return { files, folder }
}
