# The Schaefer workbench in R Shiny: the page that benchmarks/slider.py compares ours with.
# By hand, from the checkout: Rscript -e 'shiny::runApp("benchmarks/shiny")'

library(shiny)

stock <- read.csv("../../datasets/simulated-stock.csv")
years <- nrow(stock)

# Start-of-year biomass, with a row for each pair of r and K; NA once the stock has collapsed.
project <- function(r, K) {
  biomass <- matrix(K, length(K), years + 1)
  for (y in seq_len(years)) {
    now <- biomass[, y]
    biomass[, y + 1] <- now + r * now * (1 - now / K) - stock$catch[y]
  }
  biomass[biomass <= 0] <- NA
  biomass
}

assess <- function(r, K) {
  biomass <- project(r, K)
  ratio <- log(rep(stock$survey, each = length(K)) / biomass[, seq_len(years), drop = FALSE])
  log_q <- rowMeans(ratio)
  residual <- ratio - log_q
  list(r = r, K = K, biomass = biomass, q = exp(log_q), residual = residual,
       sse = rowSums(residual^2))
}

headlines <- function(fit) {
  values <- with(fit, c(sse, r * K / 4, K / 2, r / 2, biomass[years + 1] / K))
  formatC(values, digits = 4, format = "fg")
}

# The surface, its contour and the best fit are computed once, for all sessions.
r_grid <- seq(0.25, 0.6, length.out = 100)
K_grid <- seq(7500, 18000, length.out = 100)
cells <- expand.grid(r = r_grid, K = K_grid)
sse <- matrix(assess(cells$r, cells$K)$sse, length(r_grid))
optimum <- optim(log(unlist(cells[which.min(sse), ])), function(p) assess(exp(p[1]), exp(p[2]))$sse)
best <- assess(exp(optimum$par[[1]]), exp(optimum$par[[2]]))
contour_95 <- contourLines(r_grid, K_grid, sse, levels = best$sse * exp(qchisq(0.95, 2) / years))
shade <- log(sse)
colours <- hcl.colors(64, "YlGnBu", rev = TRUE)

# With ?debounce=off, a slider sends every move at once instead of waiting 250 ms for a pause.
no_debounce <- tags$script(HTML(
  "Shiny.inputBindings.bindingNames['shiny.sliderInput'].binding.getRatePolicy = () => null"
))

ui <- function(request) {
  fluidPage(
    if (identical(parseQueryString(request$QUERY_STRING)$debounce, "off")) no_debounce,
    titlePanel("Schaefer"),
    sidebarLayout(
      sidebarPanel(
        width = 3,
        sliderInput("r", "Growth rate r (per year)", 0.01, 1.5, 0.3, step = 0.001),
        sliderInput("K", "Carrying capacity K (t)", 3000, 110000, 16000, step = 100),
        tableOutput("readout")
      ),
      mainPanel(
        width = 9,
        fluidRow(
          column(6, plotOutput("index", height = 350)),
          column(6, plotOutput("surface", height = 350))
        ),
        div(style = "height: 300px; overflow-y: auto", tableOutput("sheet"))
      )
    )
  )
}

server <- function(input, output) {
  current <- reactive(assess(input$r, input$K))

  output$index <- renderPlot({
    predicted <- current()$q * current()$biomass[seq_len(years)]
    par(mar = c(4, 4, 2, 1))
    plot(stock$year, stock$survey, pch = 19, ylim = range(0, stock$survey, predicted, na.rm = TRUE),
         xlab = "Year", ylab = "Index", main = "Observed and predicted index")
    lines(stock$year, predicted, col = "#d55e00", lwd = 2)
  })

  output$surface <- renderPlot({
    par(mar = c(4, 4, 2, 1))
    image(r_grid, K_grid, shade, col = colours, useRaster = TRUE,
          xlab = "Growth rate r", ylab = "Carrying capacity K", main = "SSE surface")
    for (piece in contour_95) lines(piece)
    points(best$r, best$K, pch = 8)
    points(input$r, input$K, pch = 21, bg = "#d55e00", col = "white", cex = 2.5)
  })

  output$readout <- renderTable(rownames = TRUE, data.frame(
    Yours = headlines(current()),
    Best = headlines(best),
    row.names = c("SSE", "MSY", "Biomass at MSY", "Harvest rate at MSY", "Depletion now")
  ))

  output$sheet <- renderTable(digits = 3, spacing = "xs", width = "100%", {
    fit <- current()
    biomass <- fit$biomass[seq_len(years)]
    cbind(
      stock,
      biomass,
      production = fit$r * biomass * (1 - biomass / fit$K),
      harvest_rate = stock$catch / biomass,
      predicted = fit$q * biomass,
      residual = drop(fit$residual)
    )
  })
}

shinyApp(ui, server)
