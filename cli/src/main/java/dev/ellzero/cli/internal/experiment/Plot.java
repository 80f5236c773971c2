package dev.ellzero.cli.internal.experiment;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.imageio.ImageIO;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.DefaultDrawingSupplier;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** One chart of named series. */
final class Plot {
  private static final int WIDTH = 720;
  private static final int HEIGHT = 540;
  private static final int ACROSS = 2;
  private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 14);
  private static final int[] COLOURS = {
    0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x7B3294, 0x8C510A, 0x888888,
    0x1B4332, 0x000000
  };

  /** How the points are drawn. */
  enum Style {
    LINES,
    LOG_LINES,
    TILES
  }

  private final String title;
  private final String across;
  private final String up;
  private final Style style;
  private final Map<String, XYSeries> series = new LinkedHashMap<>();
  private final List<String> references = new ArrayList<>();

  Plot(String title, String across, String up, Style style) {
    this.title = title;
    this.across = across;
    this.up = up;
    this.style = style;
  }

  /** Adds a point, unless y is NaN. */
  void add(String name, double x, double y) {
    if (!Double.isNaN(y)) {
      series.computeIfAbsent(name, XYSeries::new).add(x, y);
    }
  }

  /** Adds a point of a curve that was not measured; it is dashed. */
  void addReference(String name, double x, double y) {
    add(name, x, y);
    if (!references.contains(name)) {
      references.add(name);
    }
  }

  /** Writes plots as one PNG, in which a name has one colour. */
  static void write(List<Plot> plots, Path file) throws IOException {
    System.setProperty("java.awt.headless", "true");
    List<String> names =
        plots.stream().flatMap(plot -> plot.series.keySet().stream()).distinct().toList();
    int wide = Math.min(ACROSS, plots.size());
    int high = (plots.size() + wide - 1) / wide;
    BufferedImage image =
        new BufferedImage(wide * WIDTH, high * HEIGHT, BufferedImage.TYPE_INT_RGB);
    Graphics2D graphics = image.createGraphics();
    graphics.setColor(Color.WHITE);
    graphics.fillRect(0, 0, image.getWidth(), image.getHeight());
    for (int i = 0; i < plots.size(); i++) {
      Rectangle area = new Rectangle(i % wide * WIDTH, i / wide * HEIGHT, WIDTH, HEIGHT);
      plots.get(i).chart(names).draw(graphics, area);
    }
    graphics.dispose();
    ImageIO.write(image, "png", file.toFile());
  }

  private JFreeChart chart(List<String> names) {
    XYSeriesCollection data = new XYSeriesCollection();
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer(style != Style.TILES, true);
    series.forEach(
        (name, points) -> {
          dress(renderer, data.getSeriesCount(), name, names.indexOf(name));
          data.addSeries(points);
        });
    NumberAxis horizontal = new NumberAxis(across);
    horizontal.setAutoRangeIncludesZero(false);
    ValueAxis vertical = style == Style.LOG_LINES ? logAxis() : new NumberAxis(up);
    for (ValueAxis axis : List.of(horizontal, vertical)) {
      axis.setLabelFont(TEXT);
      axis.setTickLabelFont(TEXT);
    }
    XYPlot plot = new XYPlot(data, horizontal, vertical, renderer);
    plot.setNoDataMessage("nothing was recovered");
    JFreeChart chart = new JFreeChart(title, TEXT.deriveFont(Font.BOLD, 16), plot, true);
    chart.setBackgroundPaint(Color.WHITE);
    chart.getLegend().setItemFont(TEXT);
    return chart;
  }

  private void dress(XYLineAndShapeRenderer renderer, int index, String name, int look) {
    var shapes = DefaultDrawingSupplier.DEFAULT_SHAPE_SEQUENCE;
    renderer.setSeriesPaint(index, new Color(COLOURS[look % COLOURS.length]));
    renderer.setSeriesShape(
        index, style == Style.TILES ? new Rectangle(-9, -9, 18, 18) : shapes[look % shapes.length]);
    renderer.setSeriesStroke(index, new BasicStroke(1.8f));
    if (references.contains(name)) {
      float[] dashes = {6, 4};
      renderer.setSeriesPaint(index, Color.BLACK);
      renderer.setSeriesShapesVisible(index, false);
      renderer.setDrawSeriesLineAsPath(true);
      renderer.setSeriesStroke(
          index, new BasicStroke(1.5f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, dashes, 0));
    }
  }

  private LogAxis logAxis() {
    LogAxis axis = new LogAxis(up);
    axis.setNumberFormatOverride(
        new DecimalFormat("0.####", DecimalFormatSymbols.getInstance(Locale.ROOT)));
    axis.setStandardTickUnits(NumberAxis.createIntegerTickUnits());
    axis.setMinorTickMarksVisible(true);
    return axis;
  }
}
